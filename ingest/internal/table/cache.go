package table

import (
	"regexp"
	"sync"
)

// cached spares a slow reading of the few values that a column repeats.
func cached[T any](read func(string) T) func(string) T {
	known := map[string]T{}
	return func(text string) T {
		value, ok := known[text]
		if !ok {
			value = read(text)
			known[text] = value
		}
		return value
	}
}

// pattern compiles on first use, which most commands never come to.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
