package timetable

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
)

// Parse reads and validates a timetable in JSON, as UTF-8 or UTF-16. Its error
// is a [Problems] with every fault of the file.
func Parse(data []byte) (*Timetable, error) {
	t := New("")
	problems, complete := decode(data, t, true)
	if !complete {
		return nil, problems
	}
	var invalid Problems
	errors.As(t.Validate(), &invalid)
	unread := make(map[string]bool, len(problems))
	for _, p := range problems {
		unread[p.Path] = true
	}
	for _, p := range invalid {
		// A value that could not be read is already reported.
		if !unread[p.Path] {
			problems.add(p.Path, "%s", p.Message)
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	return t, nil
}

// ParseEdit reads an edit event. [Apply] says whether it fits its timetable.
func ParseEdit(data []byte) (*Edit, error) {
	var e Edit
	if problems, _ := decode(data, &e, true); len(problems) > 0 {
		return nil, problems
	}
	return &e, nil
}

// ParseSchedule reads a schedule. It passes over fields that it does not know,
// since other programs and later releases add their own.
func ParseSchedule(data []byte) (*Schedule, error) {
	var s Schedule
	if problems, _ := decode(data, &s, false); len(problems) > 0 {
		return nil, problems
	}
	return &s, nil
}

// decoder fills Go values from JSON tokens. Unlike Unmarshal it goes on after
// a wrong value, so that one pass finds every fault. A field tagged "need"
// must be present, and null stands for a field left out.
type decoder struct {
	tokens   *jsontext.Decoder
	strict   bool // refuse unknown fields
	problems Problems
	stopped  error
}

// decode reports whether it reached the end of a well-formed document.
func decode(data []byte, into any, strict bool) (problems Problems, complete bool) {
	data = toUTF8(data)
	d := decoder{tokens: jsontext.NewDecoder(bytes.NewBuffer(data)), strict: strict}
	if d.tokens.PeekKind() != '{' {
		return Problems{{Message: "expected a JSON object, starting with {"}}, false
	}
	d.value(reflect.ValueOf(into).Elem(), "")
	_, err := d.tokens.ReadToken()
	if d.stopped == nil && !errors.Is(err, io.EOF) {
		d.stopped = errors.New("more text follows the JSON object")
	}
	for i := range d.problems {
		d.problems[i].Path = strings.TrimPrefix(d.problems[i].Path, ".")
	}
	if d.stopped == nil {
		return d.problems, true
	}
	offset, cause := d.tokens.InputOffset(), d.stopped
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](cause); ok {
		offset, cause = syntax.ByteOffset, syntax.Err
	}
	if !utf8.Valid(data) {
		cause = fmt.Errorf("%w: save the file as UTF-8", cause)
	}
	read := data[:min(int(offset), len(data))]
	place := fmt.Sprintf("line %d, column %d", bytes.Count(read, []byte("\n"))+1, len(read)-bytes.LastIndexByte(read, '\n'))
	return append(d.problems, Problem{place, cause.Error()}), false
}

// toUTF8 undoes what editors do on saving. JSON starts with an ASCII
// character, so a zero byte beside it shows UTF-16 even without a mark.
func toUTF8(data []byte) []byte {
	if len(data) < 2 || data[0] != 0 && data[1] != 0 && data[0] < 0xFE {
		return bytes.TrimPrefix(data, []byte("\xEF\xBB\xBF"))
	}
	order := unicode.LittleEndian
	if data[0] == 0 {
		order = unicode.BigEndian
	}
	text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data)
	if err != nil {
		return data
	}
	return text
}

func (d *decoder) token() jsontext.Token {
	token, err := d.tokens.ReadToken()
	if d.stopped == nil {
		d.stopped = err
	}
	return token
}

func (d *decoder) raw() jsontext.Value {
	value, err := d.tokens.ReadValue()
	if d.stopped == nil {
		d.stopped = err
	}
	return value
}

// more reports whether an object or a list goes on, and otherwise reads its end.
func (d *decoder) more() bool {
	if d.stopped != nil {
		return false
	}
	if kind := d.tokens.PeekKind(); kind == '}' || kind == ']' || kind == 0 {
		d.token()
		return false
	}
	return true
}

// under puts a step in front of the paths of the problems from first on.
func (d *decoder) under(first int, step string) {
	for i := first; i < len(d.problems); i++ {
		d.problems[i].Path = step + d.problems[i].Path
	}
}

// expect reports whether the next value is of one of these [jsontext.Kind]s. If
// not, it notes the fault and passes over the value.
func (d *decoder) expect(kinds, what string) bool {
	if strings.IndexByte(kinds, byte(d.tokens.PeekKind())) >= 0 {
		return true
	}
	found := d.raw()
	if d.stopped == nil {
		d.problems.add("", "must be %s, not %.40s", what, strings.Join(strings.Fields(string(found[:min(len(found), 200)])), " "))
	}
	return false
}

func (d *decoder) value(v reflect.Value, name string) {
	switch target := v.Addr().Interface().(type) {
	case *Time:
		if d.expect(`"`, `a time such as "06:05"`) {
			t, err := ParseTime(d.token().String())
			if err != nil && d.stopped == nil {
				d.problems.add("", "%v", err)
			}
			*target = t
		}
		return
	case *Settings:
		if d.expect("{", "an object") {
			*target = Settings(d.raw().Clone())
		}
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		if v.Type().Elem() == reflect.TypeFor[Timetable]() {
			v.Set(reflect.ValueOf(New("")))
		} else {
			v.Set(reflect.New(v.Type().Elem()))
		}
		d.value(v.Elem(), name)
	case reflect.Struct:
		d.object(v)
	case reflect.Slice:
		d.list(v, name)
	case reflect.Map:
		d.table(v)
	case reflect.String:
		if d.expect(`"`, "text in quotes") {
			v.SetString(d.token().String())
		}
	case reflect.Bool:
		if d.expect("tf", "true or false") {
			v.SetBool(d.token().Kind() == 't')
		}
	default:
		d.number(v)
	}
}

func (d *decoder) number(v reflect.Value) {
	if !d.expect("0", "a number") {
		return
	}
	token := d.token()
	if d.stopped != nil {
		return
	}
	switch n, err := token.Float(); {
	case err != nil:
		d.problems.add("", "%.40s is too large", token.String())
	case v.CanFloat():
		v.SetFloat(n + 0) // no negative zero
	case n != math.Trunc(n) || math.Abs(n) > 1<<53:
		d.problems.add("", "must be a whole number, not %v", n)
	default:
		v.SetInt(int64(n))
	}
}

func (d *decoder) list(v reflect.Value, name string) {
	if !d.expect("[", "a list") {
		return
	}
	d.token()
	v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	limit := listLimits[name]
	for i := 0; d.more(); i++ {
		if len(d.problems) >= maxProblems {
			d.stopped = errors.New("too many faults to read on")
			return
		}
		if limit > 0 && i == limit {
			d.stopped = fmt.Errorf("more %s than the limit of %d", name, limit)
			return
		}
		v.Grow(1)
		v.SetLen(i + 1)
		first, entry := len(d.problems), v.Index(i)
		d.value(entry, "")
		if len(d.problems) > first {
			at := item{position: i}
			if entry.Kind() == reflect.Struct && name != "changes" {
				if id := entry.FieldByName("ID"); id.IsValid() {
					at.id = id.String()
				}
			}
			d.under(first, at.String())
		}
	}
}

func (d *decoder) table(v reflect.Value) {
	if !d.expect("{", "an object") {
		return
	}
	d.token()
	v.Set(reflect.MakeMap(v.Type()))
	for d.more() {
		key, first := d.token().String(), len(d.problems)
		entry := reflect.New(v.Type().Elem()).Elem()
		d.value(entry, "")
		v.SetMapIndex(reflect.ValueOf(key), entry)
		d.under(first, fmt.Sprintf("[%.80q]", key))
	}
}

func (d *decoder) object(v reflect.Value) {
	if !d.expect("{", "an object") {
		return
	}
	d.token()
	fields := fieldsOf(v.Type())
	var seen uint64
	for d.more() {
		name := d.token().String()
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 && d.strict && d.stopped == nil {
			d.problems.add("", "unknown field %.80q; the fields are %s", name, names(fields))
		}
		if i < 0 || d.tokens.PeekKind() == 'n' {
			d.raw()
			continue
		}
		seen |= 1 << i
		first := len(d.problems)
		d.value(v.FieldByIndex(fields[i].index), name)
		if len(d.problems) > first {
			d.under(first, "."+name)
		}
	}
	for i, f := range fields {
		if f.needed && seen&(1<<i) == 0 && d.stopped == nil {
			d.problems.add("."+f.name, "is missing")
		}
	}
}

type field struct {
	name   string
	index  []int
	needed bool
}

var fieldCache sync.Map // reflect.Type to []field

func fieldsOf(t reflect.Type) []field {
	if cached, ok := fieldCache.Load(t); ok {
		return cached.([]field)
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
			_, needed := f.Tag.Lookup("need")
			fields = append(fields, field{name, f.Index, needed})
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

func names(fields []field) string {
	all := make([]string, len(fields))
	for i, f := range fields {
		all[i] = f.name
	}
	return strings.Join(all, ", ")
}
