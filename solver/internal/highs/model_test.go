package highs

import (
	"testing"

	"github.com/reblock/reblock/internal/testenv"
)

func TestEveryRefusalIsReported(t *testing.T) {
	testenv.HiGHS(t)
	for name, refused := range map[string]func(*Model){
		"option": func(m *Model) { m.Set("no_such_option", "1") },
		"cost":   func(m *Model) { m.SetCost(7, 1) },
		"row":    func(m *Model) { m.SetRow(7, 0, 1) },
		"info":   func(m *Model) { m.info("no_such_info") },
	} {
		var before, after error
		err := With(t.Context(), func(m *Model) error {
			m.Column(2, 0, 1, Entry{Row: m.Row(1, 1), Value: 1})
			before = m.Solve()
			refused(m)
			after = m.Solve()
			return nil
		})
		if before != nil || after == nil || err == nil {
			t.Errorf("%s: Solve gave %v before the refusal and %v after it, and With gave %v", name, before, after, err)
		}
	}
}
