package intake_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

// declaring returns an archive of empty parts, each of which claims a size.
func declaring(t *testing.T, name string, parts int, size uint64) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := range parts {
		if _, err := archive.CreateRaw(&zip.FileHeader{Name: fmt.Sprintf(name, i), Method: zip.Deflate, UncompressedSize64: size}); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestLimitsAreRefusedInBoundedMemory(t *testing.T) {
	const gibibyte, longRow = 1 << 30, "longer than 1 MiB"
	const sheets = "xl/worksheets/sheet%d.xml"
	wide := sample.Workbook{Sheets: []sample.Sheet{{Name: "a", Rows: sample.Row(strings.Repeat("x", 2<<20))}}}
	manyAmounts := dividends + strings.Repeat("[[amounts]]\ncolumn = 'A'\n", 1000)
	for _, c := range []struct {
		name, start, layout string
		size                int64 // to which a hole extends the file
		want                string
	}{
		{name: "a file past 1 GiB", start: clean, size: gibibyte + 1, want: "larger than 1 GiB"},
		{name: "a line larger than the memory allowed", start: clean, size: 256 << 20, want: ":4: a row from here on is " + longRow},
		{name: "a long first line", start: "type", size: 8 << 20, want: longRow},
		{name: "a long JSON value", start: `{"memo":"` + strings.Repeat("x", 2<<20), want: longRow},
		{name: "a long fixed-width line", start: "1234", layout: "fixed.type = {from = 1, to = 4}", size: 8 << 20, want: longRow},
		{name: "columns", start: clean + strings.Repeat("x,", 16_385), want: "more than 16,384 columns"},
		{name: "events", start: "A\n" + strings.Repeat("1\n", 5001), layout: manyAmounts, want: ":5002: more than 5 million events"},
		{name: "totals rows", start: clean + strings.Repeat("Total\n", 100_001), want: "more than 100,000 totals rows"},
		{name: "a sheet of gigabytes", start: declaring(t, sheets, 1, 4*gibibyte), want: "unzips to more than 256 MiB"},
		{name: "many large sheets", start: declaring(t, sheets, 40, 100<<20), want: "unzips to more than 256 MiB"},
		{name: "large styles", start: declaring(t, "xl/styles%d.xml", 1, 17<<20), want: "16 MiB beside its cells"},
		{name: "a false size", start: declaring(t, sheets, 1, 250<<20), want: "is damaged"},
		{name: "a large archive", start: "PK\x03\x04", size: 1e9, want: "unzips to more than 256 MiB"},
		{name: "many parts", start: declaring(t, sheets, 20_000, 0), want: "too many parts"},
		{name: "a long row of a sheet", start: string(wide.Bytes()), want: "a row is too long"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "f")
			var layout *intake.Map
			var err error
			if c.layout != "" {
				layout, err = intake.ParseMap("map", []byte(c.layout))
			}
			if err := errors.Join(err, os.WriteFile(path, []byte(c.start), 0o600), os.Truncate(path, max(c.size, int64(len(c.start))))); err != nil {
				t.Fatal(err)
			}
			file, err := intake.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, _, err = file.Read(t.Context(), plan, intake.Options{Map: layout})
			runtime.ReadMemStats(&after)
			if _, refused := errors.AsType[*events.Refusal](err); !refused || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %.300v, want a refusal with %q", err, c.want)
			}
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 200<<20 {
				t.Errorf("allocated %d MiB", allocated>>20)
			}
		})
	}
}

func TestAStreamTooLargeForMemoryIsReadWhole(t *testing.T) {
	const rows = 10_000
	e := example{file: strings.Repeat(`{"type":"dividend","amount":1.01,"memo":"`+strings.Repeat("x", 900)+"\"}\n", rows)}
	e.options = intake.Options{ExpectCount: new(rows), ExpectTotal: money("10100")}
	if batch, _, err := e.read(t); err != nil || batch.Lines[rows-1] != rows {
		t.Fatalf("%d events: %v", len(batch.Events), err)
	}
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	file, err := intake.Load("f", strings.NewReader("type,amount\n"+strings.Repeat("dividend,1\n", 5000)))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := file.Read(ctx, plan, intake.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
