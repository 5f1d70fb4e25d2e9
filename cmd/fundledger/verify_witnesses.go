package main

import (
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/replay/audit"
)

// witnessed is the part of a verification's result that --witness adds.
type witnessed struct {
	Cosignatures []witness.Cosignature `json:"cosignatures,omitzero"`
}

// checkQuorum settles how many of the witnesses are demanded, which is all unless --quorum says.
func (v *verification) checkQuorum(given bool) error {
	switch {
	case v.witnesses != nil && v.checkpoint == "" && v.proof == "" && v.published == "":
		return usagef("--witness checks a checkpoint's cosignatures; give --checkpoint, --proof or --published with it")
	case !given:
		v.quorum = len(v.witnesses)
	case v.quorum < 1 || v.quorum > len(v.witnesses):
		return usagef("--quorum %d: give a number from 1 to the number of witnesses that --witness names, which is %d", v.quorum, len(v.witnesses))
	}
	return nil
}

// demandWitnesses checks the cosignatures of a checkpoint that came from a file.
func (v *verification) demandWitnesses(path string, checkpoint audit.Checkpoint) (err error) {
	v.Cosignatures, err = witness.Demand(checkpoint.Note, v.witnesses, v.quorum)
	return about(path, err)
}

func (p *page) cosignatures(all []witness.Cosignature) {
	for _, c := range all {
		p.line("witness %s, at %s", c.Witness, c.Time.Format(time.RFC3339))
	}
}

func (v *verification) checkPublished() error {
	checked, err := publication.Check(v.published, v.choice, v.trusted)
	if err != nil {
		return about(v.published, err)
	}
	if err := v.demandWitnesses(v.published, checked.Checkpoint); err != nil {
		return err
	}
	v.noteOwnKey(v.published, v.trusted)
	result := struct {
		publication.Checked
		witnessed
	}{checked, v.witnessed}
	report := api.PublicValuesTable(checked.Values)
	return emitResult(v.app, result, report, func(p *page) {
		p.line("Found %s among the %d events of %s.", count(len(checked.Values), "unit value"), checked.Checkpoint.Events, checked.Checkpoint.Origin)
		p.line("root    %v", checked.Checkpoint.Root)
		p.line("signed  %s", checked.Key)
		p.cosignatures(v.Cosignatures)
		if v.choice.Date != 0 {
			p.table("As struck", report.Write)
		}
	})
}
