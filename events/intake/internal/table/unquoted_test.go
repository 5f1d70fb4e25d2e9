package table

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"testing"
)

func FuzzUnquotedRowsAreThoseOfTheCSVReader(f *testing.F) {
	for _, seed := range []string{"a,b\n1, 2 \n\n \n,\n3", "é;e\u0301\r\n\r\r\nx\t\ty\x1a", "\xe9,\x00\n", strings.Repeat("long,", 9000) + "\nshort"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		text, err := openText(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), "")
		if err != nil || !text.unquoted || len(content) > maxRowBytes/2 {
			return
		}
		list := func(rows iter.Seq2[*Row, error]) (all []string) {
			for row, err := range rows {
				all = append(all, fmt.Sprintf("%+v %v", row, err))
			}
			return all
		}
		for _, delimiter := range ",;\t " {
			got := list(splitUnquoted(text, byte(delimiter), 0))
			want := list(splitRows(text, byte(delimiter), 0, 0))
			if !slices.Equal(got, want) {
				t.Errorf("at %q: got %q\nwant %q", delimiter, got, want)
			}
		}
	})
}
