package timetable

import (
	"fmt"
	"strings"
)

// Problem is one fault in a timetable, an edit or a schedule.
type Problem struct {
	// Path names the place, such as trips["t1"].depart.
	Path    string `json:"path"`
	Message string `json:"message"`
}

// Problems is the error for input that is not valid. It lists every fault
// found, up to 1,000.
type Problems []Problem

const maxProblems = 1000

// Error gives one problem a line.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = strings.TrimPrefix(p.Path+": "+p.Message, ": ")
	}
	if len(ps) >= maxProblems {
		lines = append(lines, "there may be more")
	}
	return strings.Join(lines, "\n")
}

func (ps *Problems) add(path, format string, args ...any) {
	if len(*ps) < maxProblems {
		*ps = append(*ps, Problem{path, fmt.Sprintf(format, args...)})
	}
}

func (ps Problems) orNil() error {
	if len(ps) == 0 {
		return nil
	}
	return ps
}

// item names a list's entry by its id, or by its position when it has none.
// It is kept in parts because most entries are valid and never need the name.
type item struct {
	list     string
	position int
	id       string
}

func (it item) String() string {
	switch {
	case it.id != "":
		return fmt.Sprintf("%s[%.80q]", it.list, it.id)
	case it.position >= 0:
		return fmt.Sprintf("%s[%d]", it.list, it.position)
	}
	return it.list
}

func (it item) field(name string) string { return it.String() + "." + name }
