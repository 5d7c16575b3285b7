package delimited

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// CodePage looks up an encoding by any of its usual names. It returns nil for
// an empty name and for UTF-8.
func CodePage(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	if page, ok := map[string]encoding.Encoding{"cp437": charmap.CodePage437, "cp850": charmap.CodePage850}[strings.ToLower(name)]; ok {
		return page, nil
	}
	page, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %.40q: write a name such as windows-1252, windows-1251, macintosh, gbk or shift_jis", name)
	}
	if page == utf.UTF8 {
		return nil, nil
	}
	return page, nil
}

// marked tells the encoding from a text's first bytes, and the length of its
// byte-order mark. Nil is UTF-8 or a code page. Our files start in ASCII, so
// zero bytes show UTF-16 even without a mark.
func marked(start []byte) (_ encoding.Encoding, mark int) {
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	switch {
	case has("\xEF\xBB\xBF"):
		return nil, 3
	case has("\xFF\xFE\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case has("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case has("\xFF\xFE"):
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), 2
	case has("\xFE\xFF"):
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM), 2
	case len(start) >= 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), 0
	case len(start) >= 4 && start[1] != 0 && start[0] == 0 && start[2] == 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM), 0
	}
	return nil, 0
}

// Unmarked drops a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. It
// leaves any other text as it is.
func Unmarked(data []byte) []byte {
	wide, mark := marked(data)
	if wide == nil {
		return data[mark:]
	}
	text, _ := wide.NewDecoder().Bytes(data[mark:]) // the decoder replaces what is invalid
	return text
}

// unmarked is Unmarked for a stream.
func unmarked(r io.Reader) (io.Reader, error) {
	start, err := io.ReadAll(io.LimitReader(r, 4))
	wide, mark := marked(start)
	r = io.MultiReader(bytes.NewReader(start[mark:]), r)
	if wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return r, err
}

// decode reads text that is not valid UTF-8. With no code page it keeps what is
// valid and takes each other byte as windows-1252.
func decode(text string, page encoding.Encoding) string {
	if page != nil {
		decoded, _ := page.NewDecoder().String(text) // the decoder replaces what is invalid
		return decoded
	}
	var b strings.Builder
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(text[0])
			if c == utf8.RuneError {
				c = rune(text[0]) // unassigned bytes must still tell two ids apart
			}
		}
		b.WriteRune(c)
		text = text[size:]
	}
	return b.String()
}

// Trim drops what cannot be seen from both ends of a cell.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(c rune) bool {
		return c <= ' ' || c >= utf8.RuneSelf && (unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B')
	})
}
