package table

import (
	"slices"
	"strings"
)

// days is a set of days of the week, and the part of the year in which it holds.
type days struct {
	// week has a bit for each day, from Monday. It is 0 if only the term is said.
	week uint8
	term term
}

type term string

const (
	allYear  term = ""
	school   term = "school days"
	holidays term = "school holidays"
)

const (
	mondayToFriday uint8 = 0b0011111
	weekend        uint8 = 0b1100000
	wholeWeek            = mondayToFriday | weekend
)

// dayWords hold the names of some days, and their short forms, which are also ordinary words.
var dayWords = []struct {
	week        uint8
	full, short vocabulary
}{
	{1 << 0, vocabularyOf("monday montag lundi lunes maandag segunda lunedi"), vocabularyOf("mon mo m l lun lu ma seg")},
	{1 << 1, vocabularyOf("tuesday dienstag mardi martes dinsdag terca martedi"), vocabularyOf("tue tues tu di mar ter")},
	{1 << 2, vocabularyOf("wednesday mittwoch mercredi miercoles woensdag quarta mercoledi"), vocabularyOf("wed weds we w mi mer mie wo qua")},
	{1 << 3, vocabularyOf("thursday donnerstag jeudi jueves donderdag quinta giovedi"), vocabularyOf("thu thur thurs th do jeu jue qui gio")},
	{1 << 4, vocabularyOf("friday freitag vendredi viernes vrijdag sexta venerdi"), vocabularyOf("fri fr f v ven ve vie vr vrij sex")},
	{1 << 5, vocabularyOf("saturday samstag sonnabend samedi sabado zaterdag sabato"), vocabularyOf("sat sa s sam sab za zat")},
	{1 << 6, vocabularyOf("sunday sonntag sonn dimanche domingo zondag domenica"), vocabularyOf("sun su d so dim dom zo zon")},
	{mondayToFriday, vocabularyOf("weekday workday werktag wochentag werkdag weekdag laborable uteis feriale"), vocabularyOf("wkdy wkday wd mf semaine util")},
	{weekend, vocabularyOf("weekend wochenende"), vocabularyOf("wknd")},
	{wholeWeek, vocabularyOf("daily everyday taglich quotidien dagelijks diario"), vocabularyOf("all")},
}

var (
	dayNames = vocabularyOf("Monday Tuesday Wednesday Thursday Friday Saturday Sunday")

	rangeWords   = vocabularyOf("to through thru until till bis tot tm t au a al")
	exceptWords  = vocabularyOf("except not excluding ausser nicht sauf behalve niet excepto")
	fillerWords  = vocabularyOf("and only day days und et en y e du de feira nur service timetable schedule times trips public bank holiday holidays ph")
	schoolWords  = vocabularyOf("school schools schoolday schooldays sch term termtime schule schultag schultage schultagen scolaire schooldagen lectivo")
	holidayWords = slices.Concat(vocabularyOf("holiday holidays vacation vacations non"), schoolHolidayWords)
	// Of holidayWords, these alone need no word for school beside them.
	schoolHolidayWords = vocabularyOf("nonschool nsch ferien schulferien vacances vakantie schoolvakantie")
)

func (d days) isZero() bool { return d == days{} }

// runsOn reports whether trips of these days run on a single day.
func (d days) runsOn(day days) bool {
	return (d.week == 0 && day.week&mondayToFriday != 0 || d.week&day.week != 0) && (d.term == allYear || d.term == day.term)
}

// weekOf gives the days that a word names, singular or plural.
func weekOf(word string) (week uint8, isShort bool) {
	for _, w := range dayWords {
		for _, plural := range []string{"", "s", "e", "en"} {
			if w.full.has(strings.TrimSuffix(word, plural)) {
				return w.week, false
			}
		}
		if w.short.has(word) {
			return w.week, true
		}
	}
	return 0, false
}

// parseDays reads "Mon-Fri", "Sa, So", "daily except Sunday", "1111100" and the
// like. It is zero for any other text. In a title, other words may stand
// around the days' full names.
func parseDays(text string, inTitle bool) days {
	mask := weekOfMask(text)
	if !inTitle && (mask != 0 || strings.ContainsAny(text, "0123456789")) {
		return days{week: mask}
	}
	all := words(strings.NewReplacer("-", " to ", "–", " to ", "—", " to ", "..", " to ").Replace(text))
	d := days{term: termOf(all)}
	strange := slices.ContainsFunc(all, func(word string) bool {
		week, _ := weekOf(word)
		return week == 0 && !slices.ContainsFunc([]vocabulary{rangeWords, exceptWords, fillerWords, schoolWords, holidayWords, directionWords},
			func(v vocabulary) bool { return v.has(word) })
	})
	if strange && !inTitle || len(all) == 1 && len(all[0]) == 1 || slices.Equal(all, []string{"we"}) { // a weekend as likely as a Wednesday
		return days{}
	}
	if strange && !slices.ContainsFunc(all, func(word string) bool { return strings.HasSuffix(word, "days") || holidayWords.has(word) }) {
		d.term = allYear // "High School" is a stop
	}
	i := slices.IndexFunc(all, exceptWords.has)
	if i < 0 {
		d.week = weekOfWords(all, strange)
		return d
	}
	d.week = weekOfWords(all[:i], strange)
	excepted := weekOfWords(all[i:], strange)
	if excepted != 0 && d.week == 0 {
		d.week = wholeWeek
	}
	d.week &^= excepted
	if termOf(all[i:]) != allYear {
		d.term = map[term]term{school: holidays, holidays: school}[d.term]
	}
	return d
}

func termOf(all []string) term {
	isSchool := slices.ContainsFunc(all, schoolWords.has)
	switch {
	case isSchool && slices.ContainsFunc(all, holidayWords.has), slices.ContainsFunc(all, schoolHolidayWords.has):
		return holidays
	case isSchool:
		return school
	}
	return allYear
}

// weekOfWords joins days and ranges of days. Among other words, a short name
// counts only in a range, and no name counts before a number, where it is a date.
func weekOfWords(all []string, amongOthers bool) (week uint8) {
	for i, word := range all {
		first, isShort := weekOf(word)
		if first == 0 {
			continue
		}
		next := i + 1
		for next < len(all) && (rangeWords.has(all[next]) || all[next] == "feira" || all[next] == "m" && all[next-1] == "t") {
			next++
		}
		var last uint8
		if next > i+1 && next < len(all) {
			last, _ = weekOf(all[next])
		}
		isDate := i+1 < len(all) && startsWithDigit(all[i+1]) && first&(first-1) == 0 && i > 0
		isUpTo := word == "m" && i > 0 && all[i-1] == "t" // the Dutch "t/m"
		switch {
		case isUpTo:
		case last != 0:
			week |= span(first, last)
		case !amongOthers || !isShort && !isDate:
			week |= first
		}
	}
	return week
}

// span is the days from first to last, over the week's end if need be.
func span(first, last uint8) uint8 {
	week := first | last
	for day := first; day&last == 0 && day&(day-1) == 0; {
		week |= day
		day = max(1, day<<1&wholeWeek)
	}
	return week
}

// weekOfMask reads "1111100" and "MTWTF--".
func weekOfMask(text string) (week uint8) {
	const initials = "mtwtfss"
	text = strings.ToLower(text)
	if text == initials[:5] {
		return mondayToFriday
	}
	if len(text) != len(initials) {
		return 0
	}
	for i := range len(initials) {
		switch text[i] {
		case '1', 'x', 'y', initials[i]:
			week |= 1 << i
		case '0', '-', '.', '_', 'n':
		default:
			return 0
		}
	}
	return week
}

// String gives a text that parseDays reads back.
func (d days) String() string {
	var parts []string
	for first := 0; first < len(dayNames); first++ {
		if d.week&(1<<first) == 0 {
			continue
		}
		last := first
		for d.week&(1<<(last+1)) != 0 {
			last++
		}
		if last == first {
			parts = append(parts, dayNames[first])
		} else {
			parts = append(parts, dayNames[first]+" to "+dayNames[last])
		}
		first = last
	}
	return strings.TrimSpace(strings.Join(parts, " and ") + " " + string(d.term))
}
