package projections_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

const cases = "../cmd/fundledger/testdata/cases"

func readCase(t *testing.T, name, file string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(cases, name, file))
	must(t, err)
	return string(data)
}

// expectedDigest builds the digest's text from a case's expected figures alone.
// Each case ends on its strikes, so a fund's position is its last value.
func expectedDigest(t *testing.T, name string) events.Hash {
	var text strings.Builder
	positions := map[string][]string{}
	for _, row := range table(t, readCase(t, name, "values.csv"))[1:] {
		fmt.Fprintf(&text, "value\t%s\n", strings.Join(row, "\t"))
		date := row[0]
		fund := row[1]
		assets := row[4]
		liability := row[5]
		unfunded := row[6]
		positions[fund] = []string{date, fund, liability, assets, unfunded}
	}
	for _, row := range table(t, readCase(t, name, "holdings.csv"))[1:] {
		fmt.Fprintf(&text, "holding\t%s\n", strings.Join(row, "\t"))
	}
	for _, fund := range slices.Sorted(maps.Keys(positions)) {
		fmt.Fprintf(&text, "liability\t%s\n", strings.Join(positions[fund], "\t"))
	}
	return sha256.Sum256([]byte(text.String()))
}

// .ci/run also runs this for GOARCH=386.
func TestDigestIsTheSameEverywhere(t *testing.T) {
	for name, pinned := range map[string]string{
		"closed-annuity-fund": "761ffaf4db3854a85abbc88005ca8375bde52f88dd440239f3b42cfe711eaac8",
		"dealing":             "24a153913014f2ed9da0db98c3582a3be63a3c5da564e549b0ee52656f908348",
		"earnings-share":      "aa8b992d7f481590423a9035609b51b5adbed528c24237c7a3b1272e1bb1b1c7",
		"every-method":        "d1f905a8b6b5ab0a4f5671ca63be415bb989b65ba9e45b97eda1af753f3bb7c7",
		"past-service":        "f20016b3f30bbf63fb7c98911953f18fc26a08002710d8334dab47e98f276aaf",
		"run-off":             "e14b70550c85820d61ef8c3c35bf3b15caccaa9abf72d237604c5b5638c3065a",
		"underfunded":         "8d150445011ad94ff59dfb2c941c4ff40f07b5f03a42d4cecb756caa638f304a",
	} {
		t.Run(name, func(t *testing.T) {
			if expected := expectedDigest(t, name); expected.String() != pinned {
				t.Errorf("the expected files of %s give %v", name, expected)
			}
			b := newBooks(t, readCase(t, name, "plan.toml"))
			b.postCSV(readCase(t, name, "events.csv"))
			if got, err := b.folded.Digest(); err != nil || got.String() != pinned {
				t.Errorf("the events of %s give %v, %v", name, got, err)
			}
		})
	}
}
