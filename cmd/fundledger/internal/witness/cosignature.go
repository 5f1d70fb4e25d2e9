package witness

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"strings"
	"time"
)

// A Cosignature says that a witness saw a checkpoint, and when by its own clock.
type Cosignature struct {
	Witness string    `json:"witness"`
	Time    time.Time `json:"time"`

	line string // as it stands in a signed note
}

// find returns the witness's valid cosignature of a checkpoint's text, among some signature lines.
func (w *Witness) find(text, signatures string) (Cosignature, bool) {
	for line := range strings.Lines(signatures) {
		signature, mine := w.signatureOn(line)
		if !mine || len(signature) != 8+ed25519.SignatureSize {
			continue
		}
		seconds := binary.BigEndian.Uint64(signature)
		message := fmt.Appendf(nil, "cosignature/v1\ntime %d\n%s", seconds, text)
		if seconds < latestTime && ed25519.Verify(w.key, message, signature[8:]) {
			return Cosignature{Witness: w.Name, Time: time.Unix(int64(seconds), 0).UTC(), line: strings.TrimSpace(line) + "\n"}, true
		}
	}
	return Cosignature{}, false
}

// latestTime is in the year 9999, after which no time can be printed.
const latestTime = 253_400_000_000

// signatureOn returns what follows the key's id, if a signature line is this witness's.
func (w *Witness) signatureOn(line string) (signature []byte, mine bool) {
	encoded, named := strings.CutPrefix(strings.TrimSpace(line), "— "+w.Name+" ")
	decoded, err := base64.StdEncoding.Strict().DecodeString(encoded)
	if !named || err != nil || len(decoded) < 4 || binary.BigEndian.Uint32(decoded) != w.id {
		return nil, false
	}
	return decoded[4:], true
}

// split returns a signed note's text and its signature lines.
func split(note string) (text, signatures string) {
	text, signatures, _ = strings.Cut(note, "\n\n")
	return text + "\n", signatures
}

// AddTo returns a signed note with the cosignature, in place of any earlier one by the same witness.
func (c Cosignature) AddTo(note string) string {
	text, signatures := split(note)
	kept := text + "\n"
	for line := range strings.Lines(signatures) {
		if !strings.HasPrefix(line, "— "+c.Witness+" ") {
			kept += line
		}
	}
	return kept + c.line
}

// Demand returns the cosignatures that some witnesses have put on a signed note, or an
// error if there are fewer than the quorum.
func Demand(note string, witnesses []Witness, quorum int) ([]Cosignature, error) {
	text, signatures := split(note)
	var found []Cosignature
	var absent []string
	for _, w := range witnesses {
		if cosignature, valid := w.find(text, signatures); valid {
			found = append(found, cosignature)
		} else {
			absent = append(absent, w.Name)
		}
	}
	if len(found) < quorum {
		return nil, fmt.Errorf("%d of the witnesses must have cosigned it, and %d did; there is no valid cosignature by %s, so ask the publisher for a checkpoint that has one",
			quorum, len(found), strings.Join(absent, ", "))
	}
	return found, nil
}
