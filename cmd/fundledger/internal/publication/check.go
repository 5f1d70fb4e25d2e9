package publication

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay/audit"
)

// A Choice picks the unit values to check. Its zero value picks them all.
type Choice struct {
	Fund events.FundID
	Date events.Date
}

func (c Choice) picks(v *api.PublicValue) bool {
	return (c.Fund == "" || v.Fund == c.Fund) && (c.Date == 0 || v.Date == c.Date)
}

// Checked is the unit values that a signed checkpoint vouches for.
type Checked struct {
	Values []api.PublicValue `json:"values"`
	audit.Attestation
}

// Check holds the chosen unit values in a copy of the published files against their checkpoint.
// It needs only one of the two lists. Given no trusted key, it trusts those in the folder.
func Check(dir string, choice Choice, trusted []audit.PublicKey) (checked Checked, err error) {
	proven, err := readProofs(dir, choice, trusted)
	if err != nil {
		return checked, err
	}
	lists := 0
	for _, list := range [...]struct {
		name  string
		parse func([]byte) ([]api.PublicValue, error)
	}{{jsonFile, parseJSON}, {csvFile, parseCSV}} {
		data, err := os.ReadFile(filepath.Join(dir, list.name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return checked, err
		}
		lists++
		listed, err := list.parse(data)
		if err == nil {
			err = proven.matches(slices.DeleteFunc(listed, func(v api.PublicValue) bool { return !choice.picks(&v) }))
		}
		if err != nil {
			return checked, fmt.Errorf("%s: %w", list.name, err)
		}
	}
	switch {
	case lists == 0:
		return checked, fmt.Errorf("it has no %s or %s; copy one of them there", csvFile, jsonFile)
	case len(proven.Values) == 0:
		return checked, errors.New("it has no such unit value; check the fund and the date")
	default:
		return proven, nil
	}
}

// readProofs returns the chosen unit values, each as its strike's own record gives it.
func readProofs(dir string, choice Choice, trusted []audit.PublicKey) (proven Checked, err error) {
	note, noteErr := os.ReadFile(filepath.Join(dir, checkpointFile))
	keyring, keysErr := os.ReadFile(filepath.Join(dir, keysFile))
	proofs, proofsErr := os.ReadFile(filepath.Join(dir, proofsFile))
	if err := cmp.Or(noteErr, keysErr, proofsErr); err != nil {
		return proven, err
	}
	checkpoint, err := audit.ParseCheckpoint(note)
	if err != nil {
		return proven, fmt.Errorf("%s: %w", checkpointFile, err)
	}
	var keys audit.Keyring
	if err := json.Unmarshal(keyring, &keys); err != nil {
		return proven, fmt.Errorf("%s: %w; fetch it again", keysFile, err)
	}
	number := 0
	for line := range bytes.Lines(proofs) {
		number++
		var proof api.ValueProof
		err := json.Unmarshal(line, &proof)
		if err == nil && choice.picks(&proof.PublicValue) {
			proven.Attestation, err = checkProof(&proof, checkpoint, keys, trusted)
			proven.Values = append(proven.Values, proof.PublicValue)
		}
		if err != nil {
			return proven, fmt.Errorf("%s:%d: %w; if the files changed while they were being fetched, fetch them again", proofsFile, number, err)
		}
	}
	return proven, nil
}

func checkProof(proof *api.ValueProof, checkpoint audit.Checkpoint, keys audit.Keyring, trusted []audit.PublicKey) (audit.Attestation, error) {
	strike, signed, err := proof.In(checkpoint, keys).Check(trusted...)
	if err != nil {
		return signed, err
	}
	if strike.Type != events.Strike || strike.Fund != proof.Fund || strike.Date != proof.Date || strike.UnitValue.Cmp(proof.UnitValue) != 0 {
		return signed, fmt.Errorf("event %d is not a strike of fund %s on %v at %v", proof.Seq, proof.Fund, proof.Date, proof.UnitValue)
	}
	return signed, nil
}

// matches returns an error unless a list has exactly the proven values.
func (c *Checked) matches(listed []api.PublicValue) error {
	unlisted := map[Choice]events.UnitValue{}
	for _, v := range c.Values {
		unlisted[Choice{v.Fund, v.Date}] = v.UnitValue
	}
	for _, v := range listed {
		struck, proven := unlisted[Choice{v.Fund, v.Date}]
		if !proven {
			return fmt.Errorf("fund %s, %v: it is listed twice, or %s has no proof of it; do not rely on this list", v.Fund, v.Date, proofsFile)
		}
		if struck.Cmp(v.UnitValue) != 0 {
			return fmt.Errorf("fund %s, %v: it gives %v, but the ledger struck %v; do not rely on this list", v.Fund, v.Date, v.UnitValue, struck)
		}
		delete(unlisted, Choice{v.Fund, v.Date})
	}
	for _, v := range c.Values {
		if _, missing := unlisted[Choice{v.Fund, v.Date}]; missing {
			return fmt.Errorf("fund %s, %v: it leaves out the strike at %v; fetch it again", v.Fund, v.Date, v.UnitValue)
		}
	}
	return nil
}

func parseJSON(data []byte) (values []api.PublicValue, err error) {
	err = json.Unmarshal(data, &values)
	return values, err
}

func parseCSV(data []byte) (values []api.PublicValue, err error) {
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || len(rows[0]) < 3 || !slices.Equal(rows[0][:3], []string{"date", "fund", "unit_value"}) {
		return nil, errors.New("it does not begin with date,fund,unit_value; give the file as it was published")
	}
	for i, row := range rows[1:] {
		v := api.PublicValue{Fund: events.FundID(strings.TrimPrefix(row[1], "'"))} // which keeps a spreadsheet from running it
		if err := errors.Join(v.Date.UnmarshalText([]byte(row[0])), v.UnitValue.UnmarshalText([]byte(row[2]))); err != nil {
			return nil, fmt.Errorf("line %d: %w", i+2, err)
		}
		values = append(values, v)
	}
	return values, nil
}
