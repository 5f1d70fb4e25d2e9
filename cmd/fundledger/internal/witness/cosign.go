package witness

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay/audit"
)

// A Prover returns the hashes which show that the log at one size extends the log at a smaller one.
type Prover func(ctx context.Context, from, to events.Seq) ([]events.Hash, error)

// ErrAhead reports a witness that has cosigned a longer log than the checkpoint's.
var ErrAhead = errors.New("it has cosigned a longer log")

const (
	patience    = 10 * time.Second // for one answer
	mostTries   = 4                // another node may move the witness on between two of them
	longestBody = 64 << 10
)

// A redirect would turn the POST into a GET.
var client = &http.Client{Timeout: patience, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// Cosign asks the witness to cosign a checkpoint, and checks what it gives. No state is kept,
// since the answer to a first try from size 0 says how much of the log the witness has seen.
func (w *Witness) Cosign(ctx context.Context, checkpoint audit.Checkpoint, prove Prover) (Cosignature, error) {
	cosignature, err := w.cosign(ctx, checkpoint, prove)
	if err != nil {
		return cosignature, fmt.Errorf("witness %s: %w", w.Name, err)
	}
	return cosignature, nil
}

func (w *Witness) cosign(ctx context.Context, checkpoint audit.Checkpoint, prove Prover) (none Cosignature, err error) {
	var seen events.Seq
	var proof []events.Hash
	for range mostTries {
		status, body, err := w.send(ctx, seen, proof, checkpoint.Note)
		if err != nil {
			return none, fmt.Errorf("%w; check its URL, and that it is running", err)
		}
		if status != http.StatusConflict {
			return w.answer(status, body, checkpoint, seen)
		}
		size, err := strconv.ParseUint(strings.TrimSpace(body), 10, 56)
		switch latest := events.Seq(size); {
		case err != nil || latest == seen: // a conflict at the right size is between two roots
			return none, otherHistory(seen)
		case latest > checkpoint.Events:
			return none, fmt.Errorf("%w, of %d events and not %d; publish again, and if this ledger has no event %[2]d it has lost events, so restore it",
				ErrAhead, latest, checkpoint.Events)
		default:
			seen = latest
		}
		proof, err = prove(ctx, seen, checkpoint.Events)
		if err != nil {
			return none, err
		}
	}
	return none, errors.New("the size that it knows keeps changing; try again")
}

func (w *Witness) send(ctx context.Context, seen events.Seq, proof []events.Hash, note string) (status int, body string, err error) {
	text := fmt.Sprintf("old %d\n", seen)
	for _, hash := range proof {
		text += base64.StdEncoding.EncodeToString(hash[:]) + "\n"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL+"/add-checkpoint", strings.NewReader(text+"\n"+note))
	if err != nil {
		return 0, "", err
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, longestBody))
	return response.StatusCode, string(answer), err
}

func (w *Witness) answer(status int, body string, checkpoint audit.Checkpoint, seen events.Seq) (none Cosignature, err error) {
	switch status {
	case http.StatusOK:
		text, _ := split(checkpoint.Note)
		if cosignature, valid := w.find(text, body); valid {
			return cosignature, nil
		}
		return none, errors.New("its answer has no valid cosignature by the key that was given; ask its operator for its key")
	case http.StatusForbidden, http.StatusNotFound:
		return none, fmt.Errorf("it does not know %s or its signing key; check the URL, and send its operator the output of fundledger key", checkpoint.Origin)
	case http.StatusUnprocessableEntity:
		return none, otherHistory(seen)
	default:
		return none, fmt.Errorf("it answered %d, %.100q; tell its operator", status, strings.TrimSpace(body))
	}
}

func otherHistory(seen events.Seq) error {
	return fmt.Errorf("it has cosigned another history of the first %d events; stop posting, keep every copy of the ledger, and tell the auditor", seen)
}
