package rule

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func someLegs(r *rand.Rand) (legs []Leg) {
	clock := int32(6 * 3600)
	for k := range 2 + r.IntN(8) {
		leg := Leg{Kind: []Kind{Trip, Trip, Deadhead, Stand, PullIn, Charge}[r.IntN(6)], Start: clock, Line: r.Int32N(4), AtRelief: r.IntN(2) == 0}
		if k == 0 {
			leg.Kind, leg.First = PullOut, true
		}
		if leg.Kind == Charge {
			leg.KWh = 20 * r.Float64()
		} else if leg.Kind != Stand {
			leg.Km = 12 * r.Float64()
		}
		clock += 60 * r.Int32N(30)
		leg.End = clock
		legs = append(legs, leg)
	}
	return legs
}

func someBook(r *rand.Rand) *Book {
	b := &Book{lines: lineLimit{most: uint16(r.IntN(4)), reset: r.IntN(2) == 0}}
	for _, own := range []Rule{duration{100 * 60}, rest{every: 50 * 60, pause: 10 * 60}} {
		if r.IntN(2) == 0 {
			b.Rules = append(b.Rules, own)
		}
	}
	return b
}

// stretches makes one effect of the legs up to each trip, and one of the rest.
func stretches(b *Book, legs []Leg) []Effect {
	effects := []Effect{Nothing}
	for k := range legs {
		b.Add(&effects[len(effects)-1], &legs[k])
		if legs[k].Kind == Trip {
			effects = append(effects, Nothing)
		}
	}
	return effects
}

func TestEveryWayToFollowABlockAgrees(t *testing.T) {
	valid := 0
	for seed := range uint64(20_000) {
		r := rand.New(rand.NewPCG(seed, 1))
		b, legs := someBook(r), someLegs(r)
		want, state := true, b.Home()
		for k := range legs {
			one := Nothing
			b.Add(&one, &legs[k])
			want = want && !one.Impossible && b.Forward(&state, &one)
		}
		if want {
			valid++
		}
		effects := stretches(b, legs)
		for meeting := range len(effects) + 1 {
			got, has, asked := true, b.Home(), b.Home()
			for k := range effects[:meeting] {
				got = got && !effects[k].Impossible && b.Forward(&has, &effects[k])
			}
			for k := len(effects) - 1; k >= meeting; k-- {
				got = got && !effects[k].Impossible && b.Backward(&asked, &effects[k])
			}
			if got = got && b.Meets(&has, &asked); got != want {
				t.Fatalf("seed %d: met at stretch %d it is %v, and leg by leg %v", seed, meeting, got, want)
			}
		}
	}
	if valid < 2000 || valid > 18_000 {
		t.Errorf("%d blocks were valid, which tests only one side", valid)
	}
}

func TestTheQuickLooksAtLinesRuleOutNothingThatHolds(t *testing.T) {
	barred, covered := 0, 0
	for seed := range uint64(5000) {
		r := rand.New(rand.NewPCG(seed, 3))
		b := someBook(r)
		states := []State{b.Home()}
		for _, effect := range stretches(b, someLegs(r)) {
			state := states[len(states)-1]
			open := b.Open(&state)&effect.Needs() != 0
			if !open {
				barred++
			}
			if !b.Forward(&state, &effect) {
				continue
			}
			if !open {
				t.Fatalf("seed %d: a valid stretch to %+v was ruled out", seed, state)
			}
			for _, earlier := range states {
				if earlier != state && b.Covers(&earlier, &state) {
					covered++
					if !b.MayCover(&earlier) {
						t.Fatalf("seed %d: %+v covers %+v after all", seed, earlier, state)
					}
				}
			}
			states = append(states, state)
		}
	}
	if barred == 0 || covered == 0 {
		t.Errorf("%d stretches were ruled out and %d states covered, which tests only one side", barred, covered)
	}
}

func TestLinesAreCountedAsASet(t *testing.T) {
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 2))
		most, seen := 1+r.IntN(remembered), map[uint16]bool{}
		var lines Lines
		for range 20 {
			line := uint16(1 + r.IntN(9))
			want := seen[line] || len(seen) < most
			if got := lines.visit(line, uint16(most)); got != want {
				t.Fatalf("seed %d: line %d after %v is allowed: %v", seed, line, seen, got)
			}
			if want {
				seen[line] = true
			}
		}
	}
}

func TestAFineIsTheSameWhereverHeadAndTailMeet(t *testing.T) {
	fined := 0
	for seed := range uint64(20_000) {
		r := rand.New(rand.NewPCG(seed, 1))
		strict := someBook(r)
		b, effects := strict.Fining(1_000_000), stretches(strict, someLegs(r))
		if slices.ContainsFunc(effects, func(e Effect) bool { return e.Impossible }) {
			continue
		}
		valid, state := true, strict.Home()
		for k := range effects {
			valid = valid && strict.Forward(&state, &effects[k])
		}
		var fines []int64
		for meeting := range len(effects) + 1 {
			fine, has, asked := int64(0), b.Home(), b.Home()
			for k := range effects[:meeting] {
				fine += b.Buy(&has, &effects[k], false)
				b.Forward(&has, &effects[k])
			}
			for k := len(effects) - 1; k >= meeting; k-- {
				fine += b.Buy(&asked, &effects[k], true)
				b.Backward(&asked, &effects[k])
			}
			fines = append(fines, fine+b.BuyFor(&has, &asked))
		}
		// Each part of a fine is rounded by itself.
		if slices.Max(fines)-slices.Min(fines) > int64(Gauges*len(effects)) || valid != (slices.Max(fines) == 0) {
			t.Fatalf("seed %d: fines of %v for a block that is valid: %v", seed, fines, valid)
		}
		if !valid {
			fined++
		}
	}
	if fined < 1000 {
		t.Errorf("only %d blocks were fined", fined)
	}
}
