// Package tuning names every number that trades the solver's time against its
// results, each with its reason. None of them bears on whether a schedule is
// valid or a bound true.
//
// Costs are in steps, so that they suit any timetable's own prices. A step is
// small but not negligible: about two minutes of driving. Effort is in units of
// work and never in seconds, so that an answer does not depend on the machine.
package tuning

// The size of a step, and of the problems that count as small.
const (
	// StepsPerPullOut ties a step to the network's distances, and StepSeconds to its price of waiting.
	StepsPerPullOut = 12
	StepSeconds     = 120
	// LeastStep, in ticks, keeps the temperatures above zero where driving is free.
	LeastStep = 6000
	// NoGap, in ticks, is half of what a schedule may lie above its bound and be called optimal.
	NoGap = 3000
	// Small is the departure times times fleets up to which every step is quick, so that all are run.
	Small = 400
	// Patience multiplies the effort of an idle solve.
	Patience = 3
	// ClosingMicroseconds for each trip are kept back from a time limit, to check the last plan.
	ClosingMicroseconds = 8
	// FairGain is the share of the gap that a round must close to count as paying.
	FairGain = 0.1
	// IdleRounds that do not pay end a step.
	IdleRounds = 2
	// AnnealRounds are made at most where annealing is the last step.
	AnnealRounds = 4
	// PooledEnough is the gap up to which the pooled steps are the last. Depots and
	// headways leave up to about this much, and only a rule that the flow forgets leaves more.
	PooledEnough = 0.005
)

// The pooled flow and its pool of links.
const (
	// FirstLinks of each trip make a first pool. With fewer, pricing takes more rounds than they save.
	FirstLinks = 8
	// PricedLinks of each trip enter the flow in one round, and MasterLinks the pooled master.
	PricedLinks = 3
	MasterLinks = 2
	// PoolLinks for each trip are kept between solves, unless unused for OldestLink solves.
	PoolLinks  = 6
	OldestLink = 64
	// CentreRounds is how often the dual values are moved to the centre before links that they miss end that.
	CentreRounds = 4
)

// Bringing the pooled flow's buses home.
const (
	// HomingRounds are made at most, and fewer above HomingTrips in all, since a round's work grows faster than the trips.
	HomingRounds = 4
	HomingTrips  = 40_000
	// AimedLinks of each trip, within AimSteps of the bound, are where good plans lie. A matrix's
	// trips have no terminals at which buses trade places for free, and need AimedMatrixLinks.
	AimedLinks       = 12
	AimedMatrixLinks = 30
	AimSteps         = 12
	// The fleets' shares start at ShareSteps, and get ShareSweeps at each of ShareStages
	// temperatures. The first guess is mostly enough, so later rounds pay for MoreShareSweeps.
	ShareSteps      = 4.0 / 3
	ShareSweeps     = 4
	MoreShareSweeps = 7
	ShareStages     = 15
	// ShareCooling divides the temperature. From stage ShareEvenUntil on, a fleet's weight is
	// multiplied by its share to the power ShareFavour, which turns the shares into a choice.
	ShareCooling   = 1.2
	ShareEvenUntil = 4
	ShareFavour    = 0.4
	// ShareMomentum stands in for the sweeps that full convergence would take.
	ShareMomentum = 0.8
	// An arc is dropped beyond ShareReach temperatures, or under a share of ShareFloor.
	ShareReach = 12
	ShareFloor = 1e-4
	// StraySteps is the price of leaving the guessed fleet: more than most links, and far less than a bus.
	StraySteps = 6
	// Annealing makes AnnealTries for each trip, and MoreAnnealTries in each later round. It
	// is kept cold, since it only has to mend the few blocks that end at the wrong depot.
	AnnealTries     = 40
	MoreAnnealTries = 100
	AnnealHotSteps  = 0.25
	AnnealColdSteps = 0.0625
	// It makes AnnealBurst tries on the worst of AnnealRivals blocks, over AnnealStages temperatures.
	AnnealBurst  = 64
	AnnealRivals = 3
	AnnealStages = 64
)

// The search with a flow for each fleet.
const (
	// LargestMaster is the most departure times times fleets for which it pays, or twice that above a gap of WideGap.
	LargestMaster = 3500
	WideGap       = 0.005
	// MasterPivots limit it to about a second.
	MasterPivots = 30_000
	// A gap that leaves a trip over MostLinks is assumed smaller, and then widened by GapGrowth (thesis 4.3.3).
	MostLinks = 40
	GapGrowth = 4
	// NearSteps from the bound, an arc is a first column.
	NearSteps = 5
	// DiveRetries is how many failed fixings a dive takes back.
	DiveRetries = 6
	// NearlyAll is the share from which a dive keeps a trip to its fleet.
	NearlyAll = 0.85
	// Probes of ProbePivots each tell which branch raises the bound. Most raise it by next to nothing.
	Probes      = 4
	ProbePivots = 30
	// MostGuesses limits the ways round a solution with a cycle, which prove nothing.
	MostGuesses = 400
)

// Shifts by the pooled master.
const (
	// FewShifts is the most times for the average trip at which the master beats scaling, and
	// NarrowSeconds the most from its first to its last. At six minutes, scaling takes half the time.
	FewShifts     = 3
	NarrowSeconds = 240
	// FirstTermShare of its headways and transfers is what a shift is charged before any other trip has moved.
	FirstTermShare = 1.0
	// FeedBackRounds of prices from the final times are enough: later ones gain under a hundredth of a percent.
	// There are fewer above FeedBackTrips in all.
	FeedBackRounds = 3
	FeedBackTrips  = 4000
	// InnerGap is the share of the asked gap that blocks at given shifts aim for, in InnerRounds, since the rest is the bound's.
	InnerGap    = 0.25
	InnerRounds = 2
	// ShiftsFixedAtOnce is the share of the split trips that each step of the master's dive fixes.
	ShiftsFixedAtOnce = 1.0 / 16
	// Above RetimeAll departure times, only trips within RetimeReach links or headways of a shifted one get final times.
	RetimeAll   = 6000
	RetimeReach = 4
	// After an edit it is RetimeEditReach of one in a changed block, since each further block that moves is a change too.
	RetimeEditReach = 1
	// RetimeNodes limit the search that transfers call for.
	RetimeNodes = 200
	// LightPenalty and HeavyPenalty are l and L of the thesis's two phases (5.2.1).
	LightPenalty = 0.5
	HeavyPenalty = 10
)

// TermShares are the parts of its headways and transfers that a shift is charged, round by
// round. A trip that moves with its neighbours pays less for them than one that moves alone.
var TermShares = [...]float64{0.5, 0.75, 1, 0.35, 0.6, 0.25, 0.1, 0.9}

// The graph of states.
const (
	// MostArcs fit in about a gibibyte with their layers. A state multiplies them, so with one it is MostRuledArcs.
	MostArcs      = 4_000_000
	MostRuledArcs = 1_000_000
	// Past those, each trip keeps at least FewestLinks, and LinkSample trips tell how many it has.
	FewestLinks = 4
	LinkSample  = 50
	// Above MostUnpooled departure times times fleets, depots are pooled. That costs the bound about
	// 0.03% and divides the work by their number. Gauges multiply the work, and so pool sooner.
	MostUnpooled = 4000
	// A limit on a block's length binds depot by depot, and needs no state, so with it they pool later.
	MostUnpooledTimed  = 12_000
	MostUnpooledGauged = 500
	// A parked bus may take or leave a charger every TurnSeconds, and chargers are priced by PeriodSeconds.
	TurnSeconds   = 15 * 60
	PeriodSeconds = 10 * 60
)

// Scaling.
const (
	// FirstTemperature, as a share of a bus, is so hot that any start settles.
	FirstTemperature = 0.03
	// The number of buses settles below HotSteps, and dives start at CoolSteps. Gauges blur the
	// states by more than the last cooling would gain, so with them it ends at BlurredCoolSteps.
	HotSteps         = 12.0
	CoolSteps        = 0.3
	BlurredCoolSteps = 1.0
	// The pooled master takes over below MasterSteps, while the mix still uses enough times to choose from.
	MasterSteps = 1.2
	// Below StalledSteps, a stage that runs out of rounds is the last. A proof goes one further.
	StalledSteps = 2.0
	// A fork of such a stage only gets StalledRounds, to find its way back to it.
	StalledRounds = 20
	// Cooling divides the temperature. Where the mix then fails to get within LostError, its root is tried, up to CoolingRetries times.
	Cooling        = 2.0
	LostError      = 0.01
	CoolingRetries = 2
	// Dual values change less from stage to stage. The next is first drawn at FirstOnward of
	// the last change, and the right share is found below MostOnward in OnwardHalvings.
	FirstOnward    = 0.7
	MostOnward     = 1.2
	OnwardHalvings = 7
	// A mix is given up that is still off by WildError after DrawsToRecover new layers.
	WildError      = 0.3
	DrawsToRecover = 4
	// Tolerance is the error, in buses, at which a stage ends. With a whole bus of error, the
	// dual values may stay on the wrong peak. The mean error is held between two more limits.
	Tolerance     = 0.5
	LoosestError  = 2e-3
	TightestError = 1.5e-4
	// A stage gets SettleRounds, or without levels up to MostSettleRounds while its steps times those are within SettleWork.
	SettleRounds     = 250
	MostSettleRounds = 1000
	SettleWork       = 300_000_000
	// GentleSweeps start a stage, each correcting twice as much as the last, up to a half.
	GentleSweeps = 4
	// A step is drawn if it is within StepReach temperatures of the best into its state, and CrowdReach
	// more where many buses pass. The dual values may then Drift that far before it is drawn again.
	StepReach  = 60
	CrowdReach = 4
	Drift      = 40
	// From RoughError on, steps under LeastFlow are pruned, but for those within FairShare of a state's
	// heaviest. The drift is then PrunedDrift. Pruning is skipped if the last saved under Hasty full rounds.
	RoughError  = 0.02
	LeastFlow   = 1e-7
	FairShare   = 0.5
	PrunedDrift = 10
	Hasty       = 8
	// AndersonSteps are blended; more gain nothing. They are forgotten when the error grows by Setback.
	AndersonSteps = 8
	Setback       = 3
	// LongestLeap, in temperatures, is as far as the weights stay near linear. A row under FaintWeight leaps less.
	LongestLeap = 3.0
	FaintWeight = 0.03
	// If Stride rounds leave over Stalled of the error, momentum takes over, for at least LeastGlide rounds.
	Stride     = 10
	Stalled    = 0.7
	LeastGlide = 3
	// DrawWork is what drawing a step costs, in sweeps of it, and RowWork what speeding up one row does.
	DrawWork = 8
	RowWork  = 60
)

// States and gauges in scaling.
const (
	// MostStates at a node are told apart by their lines. Any two of some twenty fit.
	MostStates = 256
	// A gauge starts with FirstLevels, enough to measure its worth, and gets up to MostLevels.
	FirstLevels = 6
	MostLevels  = 1024
	// Levels double, Doublings at a time, until one is worth under Blur of a bus. A doubling multiplies the steps by DoublingGrowth.
	Blur           = 0.004
	Doublings      = 2
	DoublingGrowth = 1.6
	// A mix starts again with more levels if one turns out to be worth TooBlurred times that.
	TooBlurred = 4
	// The steps stay within StepsPerTrip, and between FewSteps and MostSteps.
	StepsPerTrip = 1500
	FewSteps     = 300_000
	MostSteps    = 3_000_000
	// The worth is measured at one trip in GridSample, in states with over GridShare of it.
	GridSample = 7
	GridShare  = 0.002
	// A deadline that is worth nothing to a hot mix gets LateLevels, from LateSteps on.
	LateLevels = 6
	LateSteps  = 2.5
	// IdleMoment buses are added to both sides of each moment's row, to keep the dual value of an unused one still.
	IdleMoment = 1e-3
	// A charger's price moves by RationStep temperatures for each unit of the logarithm of its
	// fullness, up to Rationings times a stage while that is over Overfilled. IdleCharger buses are added to both sides.
	RationStep  = 2.0
	Rationings  = 2
	Overfilled  = 1.3
	IdleCharger = 0.1
)

// Dives on the mix.
const (
	// A round takes every decision over Sure, and DivePace of the rest. A decision is Open while its rivals have that much.
	Sure     = 0.99
	DivePace = 0.15
	Open     = 1e-3
	// DiveNoise breaks ties, so that dives differ.
	DiveNoise = 0.02
	// A round settles to DiveTolerance, in at most DiveRounds. Decisions on a mix that is further off cost buses.
	DiveTolerance = 0.5
	DiveRounds    = 100
	// A small mix may take up to MostDiveRounds, within DiveRoundWork.
	MostDiveRounds = 250
	DiveRoundWork  = 3_000_000
	// Breaking temperatures are the price of going home in place of a link that is taken.
	Breaking = 20.0
	// After a relaxation of LongProofWork, a proof that follows more states or cools further than
	// the mix did has a core to itself. After one of LongestProofWork, so has any proof with gauges.
	LongProofWork    = 400_000_000
	LongestProofWork = 3_000_000_000
	// LeastDiveWork lets a small problem's dive finish. A large one's may cost as much as its relaxation.
	LeastDiveWork = 1_000_000_000
	// The pace rises to HurriedPace as that is spent, and the dive ends at DiveOverrun times as much.
	HurriedPace = 0.5
	DiveOverrun = 1.5
	// A bus that is still lost after LostRounds will not be won back.
	LostRounds = 3
	// One round takes at most MostLost from a trip's links, and MostRisk from a chain of links over ChainShare.
	MostLost   = 0.4
	MostRisk   = 0.6
	ChainShare = 0.9
	// A trip under Stranded has its decisions undone, up to MostUndone times. The last link then costs Blame temperatures.
	Stranded   = 0.01
	MostUndone = 40
	Blame      = 10.0
	// A round that will not settle is tried Reheating times as hot, up to Reheatings times.
	Reheating  = 4
	Reheatings = 3
	// A count within WholeBuses of a whole number is one.
	WholeBuses = 0.15
	// A count that moves by under RestingBuses in a stage, and is over SplitBuses from a whole number, will not reach one.
	RestingBuses = 0.5
	SplitBuses   = 0.25
	// Such a mix settles ever more slowly as it cools, so it ends at SplitCoolSteps, and gets up to SplitDives.
	// A dive that decides shifts and not links starts at SplitShiftSteps, since a cooler one can lose a bus.
	SplitCoolSteps  = 0.5
	SplitShiftSteps = 1.0
	SplitDives      = 3
	// The price of its buses is cut to DiscountedShare at a time, until MostDiscount is off. A deeper cut buys a whole bus too many.
	DiscountedShare = 0.7
	MostDiscount    = 0.5
	// BusSlack is how far the mix's count of buses may be off.
	BusSlack = 0.4
	// Links are decided among the pairs over LeastPair, with PairDraws at each depot or charger, at PairSteps.
	LeastPair = 1e-6
	PairDraws = 12
	PairSteps = 0.5
	// The pooled master rounds the times over LeastTime, or the likeliest MostMasterTimes beyond one for each trip.
	LeastTime       = 0.01
	MostMasterTimes = 4500
	// It sees headways only as prices, so it also pays MixPull temperatures for each unit of the logarithm of a time's share.
	MixPull = 2.0
)

// Labels.
const (
	// The caps on the labels at a node, for each fleet. A bound loses what merging them gives away.
	BoundLabels   = 256
	PricingLabels = 32
	RouterLabels  = 12
	// ProofSteps is the last temperature before a bound, which loses about that much for each trip.
	ProofSteps = 0.15
	// An amount whose span is worth over BindingWorth of a bus is priced, at up to MostAmountPrice times that. The price
	// is found in PriceHalvings, to a few parts in ten thousand, and fitted to the other dual values in PricingTurns.
	BindingWorth    = 0.2
	MostAmountPrice = 4.0
	PriceHalvings   = 16
	PricingTurns    = 3
	// The labels start FrozenOnward of the way on to a temperature of zero. Further costs more than it gains.
	FrozenOnward = 0.4
)

// AscentSteps are the shares of its slack that a trip takes, pass by pass. Small ones first share a path's out fairly.
var AscentSteps = [...]float64{0.1, 0.1, 0.2, 0.2, 0.4, 0.6, 1}

// The master over whole blocks.
const (
	// MostBlockEntries is the most trips times trips in a block for which it pays. Its bases fill in beyond that.
	MostBlockEntries = 4000
	// BlockPivots limit it to some seconds, and MethodPivots where it is the method asked for.
	BlockPivots  = 8000
	MethodPivots = 60_000
	// Its pricing may try LabelsPerPivot for each of those. With a battery, that and not the simplex is what takes the time.
	LabelsPerPivot = 6000
	// A dual value strays BoxSteps from the centre for free, and BoxWidths of that at first. A wall that binds moves by BoxGrowth.
	BoxSteps  = 0.5
	BoxWidths = 2
	BoxGrowth = 4
	// Perturbation is the most by which a trip may be served too much or too little (thesis 4.4.2).
	Perturbation = 0.1
	// Smoothing is how far pricing lies towards the centre, and ColumnsPerRound is the most that it adds.
	Smoothing       = 0.5
	ColumnsPerRound = 200
	// StallRounds that gain less than the box's width end a node.
	StallRounds = 8
	// Columns over SureColumn are fixed together. Under WeakColumn, the perturbation is removed first.
	SureColumn = 0.85
	WeakColumn = 0.3
	// All blocks within the gap are listed if that takes at most EnumerationSteps, or ExactEnumerationSteps, and
	// gives one column for StepsPerColumn at most. HiGHS picks among them in EnumerationNodes, to within SolverError.
	EnumerationSteps      = 300_000
	ExactEnumerationSteps = 10_000_000
	StepsPerColumn        = 100
	EnumerationNodes      = 200
	SolverError           = 1e-3
)

// Local search.
const (
	// InsertionTries gaps are tried for a loose trip. Out of time, it is HurriedTries among HurriedLooks blocks.
	InsertionTries = 12
	HurriedTries   = 2
	HurriedLooks   = 32
	// A head tries the first TailsPerBlock tails of each block that it can reach. Later ones only add waiting.
	TailsPerBlock = 2
	// A chain, or a ring that saves a bus, has up to LongestRing blocks, and such a ring is looked for over ShedHops.
	LongestRing = 24
	ShedHops    = 5000
	// A ring that saves cost has up to ShortRing blocks, and is looked for over ShortRingHops.
	ShortRing     = 4
	ShortRingHops = 8
	// PieceTrips is the longest piece that two blocks exchange.
	PieceTrips = 8
	// A loose piece tries the nearest CutsPerBlock cuts of a block on each side. Further ones only push out more trips.
	CutsPerBlock = 2
	// The chains from one block get ChainShareOfWork of a search, so that a hopeless one leaves some to the rest.
	ChainShareOfWork = 0.5
	// Improving, chains and annealing get so much work for each trip, counting at most MostLocalTrips.
	ImproveWork    = 1500
	RehouseWork    = 2000
	ShedWork       = 4000
	AnnealWork     = 6000
	MostLocalTrips = 2000
	// Without a gauge the dive was exact and has left less to gain, so annealing's work is divided by LessAnnealing.
	LessAnnealing = 2
	// Annealing has Spells, from HottestSpell steps down by SpellCooling, with a search for a bus to save after each.
	Spells       = 6
	HottestSpell = 1.0
	SpellCooling = 0.55
	// GuidedTries of them go to each trip's GuideLinks cheapest. The rest go to any block, and so find the ways by a depot.
	GuidedTries = 0.5
	GuideLinks  = 8
	// RuleSlack temperatures are allowed for what a rule adds to the present links.
	RuleSlack = 2
	// KeptWays between trips are remembered, in some 30 MiB.
	KeptWays = 400_000
	// How often to ask whether to stop.
	TriesBetweenChecks = 1024
	HopsBetweenChecks  = 64
	// Tidying takes TidyPasses, and exchanges up to TidyPieceTrips. Waits count up to LongestTidyWait
	// seconds, and then at most 1, so a change of line at LineDisorder outweighs any order.
	TidyPasses      = 3
	TidyPieceTrips  = 12
	LongestTidyWait = 7200
	LineDisorder    = 10
)

// Squeezing a plan into its vehicles. Fines are in vehicles, for breaking a rule by its gauge's whole span.
const (
	// Vehicles are shed at SheddingFine, which hardly stands in the way. Over FewToShed, a sweep is quicker than rings.
	SheddingFine = 0.25
	FewToShed    = 30
	// A line too many is fined as FreshStartSpans, about what a gauge is broken by.
	FreshStartSpans = 0.1
	// A heavier FirstFine would mend the rules by the first dear links that do so, and those are hard to lose again.
	FirstFine  = 1.0
	FineGrowth = 4.0
	// Over HeavyFine, what stays broken needs another vehicle. After SqueezeRounds it is cut.
	HeavyFine     = 10.0
	SqueezeRounds = 10
	// Each round anneals with SqueezeWork for each trip, at SqueezeSteps.
	SqueezeWork  = 3000
	SqueezeSteps = 1.0
	// LeastFineSteps stand in for the price of a vehicle that is free.
	LeastFineSteps = 100
	// No fine for a span is over one part in NeverPerFine of the cost that means never, so sums of them stay below that.
	NeverPerFine = 256
	// An assignment takes fewer than MostRematched blocks, since its work grows with their cube.
	MostRematched = 320
	// A sweep's moments lie TripsBetweenMoments apart for each block, so that it cuts most links.
	TripsBetweenMoments = 0.75
)

// After an edit.
const (
	// An edit to over LargeEdit of the trips, and SmallEdit more, leaves the published blocks little to say.
	LargeEdit = 1.0 / 3
	SmallEdit = 10
	// Beyond FewChanged trips, pricing finds their links faster than listing them.
	FewChanged = 64
	// TouchSteps is what a gain must be worth for each block that it disturbs, and StickySteps for each link of a flow.
	TouchSteps  = 1.0
	StickySteps = 0.5
	// Beyond ManyBlocks in one save, each costs ManyBlocksSteps more, so that only a large gain disturbs many.
	ManyBlocks      = 8
	ManyBlocksSteps = 24.0
	// Once drift has to be won back, they are DriftTouchSteps and RehomeSteps. It is spread thinly over many blocks.
	DriftTouchSteps = 0.3
	RehomeSteps     = 0.2
	// When scaling starts again, a new link first costs GentleSteps, so that only a bus or a vehicle type is
	// won back. If the gap stays too wide it costs AfreshSteps, which wins back nearly all, and so is seldom needed.
	GentleSteps = 8.0
	AfreshSteps = 0.5
	// The second of two roundings pays DearerLeaning times as much. Either may change half as many blocks as the other.
	DearerLeaning = 3
	// The first price must leave Headroom of the allowance unused, or the next edit would call for it again.
	Headroom = 0.1
	// A bound within EnoughSteps of the last one needs no further pass of the labels.
	EnoughSteps = 20
	// Stored dual values lose a deleted trip's whole worth, though other trips would take most of
	// it over. So a fall of their bound is put down to that, up to ForgivenFall of a bus, or of the step to a cheaper type.
	ForgivenFall = 0.5
	// Leaving a fleet costs DearStraySteps, or DearStrayShare of a bus, when mending, and CheapStraySteps when that has failed.
	DearStraySteps  = 40
	DearStrayShare  = 1.0 / 16
	CheapStraySteps = 0.25
	// A mended flow's strays are annealed in MendTries, over MendLinks for each trip within MendSteps more.
	MendTries = 20_000
	MendLinks = 16
	MendSteps = 20
	// A plan that changes over FewBlocks is taken apart into exchanges.
	FewBlocks = 4
	// An edit that widens the gap by WidenedSteps may have left a bus to spare.
	WidenedSteps = 40
	// NearWork goes to rings from the blocks that an edit has changed, and NearChainWork to chains.
	NearWork      = 300_000
	NearChainWork = 400_000
	// Chains get ChainWork where they may spare a save the dearer steps, which take twenty times as long.
	ChainWork = 4_000_000
	// Once the gap has grown by WinBackFrom of the asked one, each save spends WinBackWork elsewhere, up to WinBackBlocks changed.
	// Twice that work makes the usual save a fifth slower, and holds it no nearer to a cold solve.
	WinBackFrom   = 0.3
	WinBackWork   = 80_000
	WinBackBlocks = 3
	// The dearer steps wait until it has grown by the asked gap and PooledDrift of it more. Stored dual
	// values lose more of their bound to an edit than the plan does, so with them it is StatesDrift.
	PooledDrift = 0.5
	StatesDrift = 3.6
	// HeldBack of the asked gap is as much as a cheaper plan that was not taken counts against later ones.
	// With stored dual values it is StatesHeldBack, about half of their allowance, and a smaller gain is not worth many blocks.
	HeldBack       = 0.4
	StatesHeldBack = 2.0
)
