package timetable

import (
	"encoding/json"
	"fmt"
	"reflect"
)

// Settings is a JSON object with some rules or some costs. Each field it names
// replaces the timetable's, null restores the default, and the rest stay.
type Settings []byte

// MarshalJSON implements json.Marshaler.
func (s Settings) MarshalJSON() ([]byte, error) { return json.RawMessage(s).MarshalJSON() }

// UnmarshalJSON implements json.Unmarshaler.
func (s *Settings) UnmarshalJSON(data []byte) error { return (*json.RawMessage)(s).UnmarshalJSON(data) }

// SettingsBetween returns the settings that turn one set of rules or costs
// into another, or nil when they are the same.
func SettingsBetween[T Rules | Costs](from, to T) (Settings, error) {
	a, b := reflect.ValueOf(from), reflect.ValueOf(to)
	changed := map[string]any{}
	for _, f := range fieldsOf(a.Type()) {
		if value := b.FieldByIndex(f.index).Interface(); !reflect.DeepEqual(a.FieldByIndex(f.index).Interface(), value) {
			changed[f.name] = value
		}
	}
	if len(changed) == 0 {
		return nil, nil
	}
	return json.Marshal(changed)
}

// set copies into target the fields that s names.
func set[T Rules | Costs](target *T, defaults T, name string, s Settings) error {
	var named map[string]json.RawMessage
	if json.Unmarshal(s, &named) != nil || named == nil {
		return fmt.Errorf("set_%s needs the object %q", name, name)
	}
	if problems, _ := decode(s, &defaults, true); len(problems) > 0 {
		for i, p := range problems {
			problems[i].Path = name
			if p.Path != "" {
				problems[i].Path += "." + p.Path
			}
		}
		return problems
	}
	to, from := reflect.ValueOf(target).Elem(), reflect.ValueOf(defaults)
	for _, f := range fieldsOf(to.Type()) {
		if _, ok := named[f.name]; ok {
			to.FieldByIndex(f.index).Set(from.FieldByIndex(f.index))
		}
	}
	return nil
}
