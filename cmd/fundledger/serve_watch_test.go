package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestDroppedFilesOutliveAKilledService(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", "../../examples/plan.toml")
	incoming := t.TempDir()
	const files = 60
	for i := range files {
		content := fmt.Sprintf("type,date,fund,amount\ndividend,2024-01-15,pension,%d\n", i+1)
		if err := os.WriteFile(filepath.Join(incoming, fmt.Sprintf("%02d.csv", i)), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	receipts := func() []string {
		found, _ := filepath.Glob(filepath.Join(incoming, "posted", "*", "receipt.json"))
		return found
	}
	for done := 0; done < files; done = len(receipts()) {
		s := d.serve("--listen", "127.0.0.1:0", "--watch", incoming, "--settle", "1ms")
		for limit := time.Now().Add(time.Minute); len(receipts()) < min(done+8, files); time.Sleep(time.Millisecond) {
			if time.Now().After(limit) {
				t.Fatalf("only %d files were posted", len(receipts()))
			}
		}
		time.Sleep(time.Duration(done%7) * 300 * time.Microsecond) // to die at different steps
		s.kill()
	}
	// A file that was read again would be skipped as a repeat, and its receipt would say so.
	for _, path := range receipts() {
		if receipt := readFile(t, path); !strings.Contains(receipt, `"posted": 1,`) {
			t.Errorf("%s:\n%s", path, receipt)
		}
	}
	if got := strings.Count(d.run("log", "--type", "dividend", "--format", "csv"), "\n") - 1; got != files {
		t.Errorf("%d dividends are posted, want %d", got, files)
	}
}
