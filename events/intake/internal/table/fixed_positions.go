package table

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Positions says what a fixed-width file's sender counted when padding its fields. The two
// ways differ after a character that takes several bytes.
type Positions string

// The ways to count.
const (
	Characters Positions = "characters"
	Bytes      Positions = "bytes"
)

// continued holds the place of each byte of a character after its first.
const continued = '\uffff'

// spread appends a rune for each position of a line.
func (f *fixedFile) spread(line []rune, text string, positions Positions) []rune {
	for _, r := range text {
		line = append(line, r)
		if r >= utf8.RuneSelf && positions == Bytes {
			for range f.bytesIn(r) - 1 {
				line = append(line, continued)
			}
		}
	}
	return line
}

func (f *fixedFile) bytesIn(r rune) int {
	if f.encoding == nil || strings.HasPrefix(strings.ToUpper(f.name), "UTF") {
		return utf8.RuneLen(r)
	}
	encoded, _ := f.encoding.NewEncoder().String(string(r)) // what cannot be encoded counts as one
	return max(len(encoded), 1)
}

// A lineShape is what a file's plain lines have in common. Both ways of counting agree on them.
type lineShape struct {
	lengths map[int]int // how many lines have each
	digits  []bool      // by position: every line has a digit there
}

func (s *lineShape) add(line string) {
	if len(s.lengths) == 0 {
		s.digits = slices.Repeat([]bool{true}, len(line))
	}
	s.lengths[len(line)]++
	s.digits = s.digits[:min(len(s.digits), len(line))]
	for i := range s.digits {
		s.digits[i] = s.digits[i] && line[i]-'0' <= 9
	}
}

func (s *lineShape) hasDigitsOf(line []rune) bool {
	for i, isDigit := range s.digits {
		if isDigit && (i >= len(line) || line[i] < '0' || line[i] > '9') {
			return false
		}
	}
	return true
}

// findPositions chooses the way of counting under which the lines with wide characters have
// the shape of the others. If that decides nothing and the choice matters, it refuses the file.
func (f *fixedFile) findPositions(titleLines int) error {
	f.positions = Characters
	if _, oneByte := f.encoding.(*charmap.Charmap); oneByte || f.ascii {
		return nil
	}
	shape := lineShape{lengths: map[int]int{}}
	lengths := map[Positions]map[int]bool{Characters: {}, Bytes: {}}
	err := f.eachLine(func(number int, text string, _ bool) bool {
		if number > titleLines && strings.TrimSpace(text) != "" {
			if isASCII([]byte(text)) {
				shape.add(text)
			}
			for positions := range lengths {
				lengths[positions][len(f.spread(nil, text, positions))] = true
			}
		}
		return true
	})
	if err != nil {
		return err
	}
	usual := slices.MaxFunc(f.fields, func(a, b Field) int { return cmp.Compare(a.To, b.To) }).To
	for _, length := range slices.Sorted(maps.Keys(shape.lengths)) {
		if shape.lengths[length] > shape.lengths[usual] {
			usual = length
		}
	}
	even := len(shape.lengths) <= 1 || shape.lengths[usual] > 1 // otherwise a length may match by chance
	firstDoubt := 0
	votes := map[Positions]bool{}
	err = f.eachLine(func(number int, text string, _ bool) bool {
		byCharacter := f.spread(nil, text, Characters)
		byByte := f.spread(nil, text, Bytes)
		wide := slices.Index(byByte, continued)
		moved := func(field Field) bool { return field.From > wide && field.cut(byCharacter) != field.cut(byByte) }
		if number <= titleLines || wide < 0 || !slices.ContainsFunc(f.fields, moved) {
			return true
		}
		firstDoubt = cmp.Or(firstDoubt, number)
		switch characterFits, byteFits := shape.hasDigitsOf(byCharacter), shape.hasDigitsOf(byByte); {
		case characterFits && !byteFits:
			votes[Characters] = true
		case byteFits && !characterFits:
			votes[Bytes] = true
		case even && len(byCharacter) == usual, len(lengths[Characters]) == 1 && len(lengths[Bytes]) > 1:
			votes[Characters] = true
		case even && len(byByte) == usual, len(lengths[Bytes]) == 1 && len(lengths[Characters]) > 1:
			votes[Bytes] = true
		}
		return true
	})
	switch {
	case err != nil || firstDoubt == 0:
		return err
	case len(votes) != 1:
		return refuse(firstDoubt, `has a character of several bytes, and the lines do not show whether fields are padded by bytes or by characters; `+
			`set positions = "bytes" or positions = "characters" in the map`)
	case votes[Bytes]:
		f.positions = Bytes
	}
	return nil
}
