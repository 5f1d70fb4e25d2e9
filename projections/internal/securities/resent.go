package securities

import "github.com/fundledger/fundledger/events"

// LeftOut returns the positions that still count, though the report that had them seems to have
// been sent again without them. A day's positions may come in several files, so it cannot be sure.
//
// A batch is taken to be an earlier one again if it lists at least half of its securities, and
// one of them unchanged. The function batchEnd returns the last event of the batch that holds an event.
func (p *Portfolio) LeftOut(batchEnd func(events.Seq) (events.Seq, error)) (left []*Position, err error) {
	standing := p.Standing()
	if len(standing)+len(p.Reversed.Items) == len(p.Positions.Items) {
		return nil, nil // no security is listed twice
	}
	reports, err := p.reports(batchEnd)
	if err != nil {
		return nil, err
	}
	superseded := map[*Position]bool{}
	for i, earlier := range reports {
		for _, later := range reports[i+1:] {
			if later.repeats(earlier) {
				for _, position := range earlier {
					superseded[position] = true
				}
				break
			}
		}
	}
	for _, position := range standing {
		if superseded[position] && (position.Quantity.Sign() != 0 || position.Amount.Sign() != 0) {
			left = append(left, position)
		}
	}
	return left, nil
}

// A report is the positions of one batch that have not been reversed, by security.
type report map[string]*Position

func (p *Portfolio) reports(batchEnd func(events.Seq) (events.Seq, error)) (reports []report, err error) {
	reversed := make(map[events.Seq]bool, len(p.Reversed.Items))
	for _, seq := range p.Reversed.Items {
		reversed[seq] = true
	}
	var end events.Seq
	for i := range p.Positions.Items {
		position := &p.Positions.Items[i]
		if reversed[position.Seq] {
			continue
		}
		if position.Seq > end {
			if end, err = batchEnd(position.Seq); err != nil {
				return nil, err
			}
			reports = append(reports, report{})
		}
		reports[len(reports)-1][position.Security] = position
	}
	return reports, nil
}

func (r report) repeats(earlier report) bool {
	listed, unchanged := 0, false
	for security, is := range r { // the order does not matter to a count
		if was := earlier[security]; was != nil {
			listed++
			unchanged = unchanged || was.Quantity.Cmp(is.Quantity) == 0 && was.Amount.Cmp(is.Amount) == 0 && was.Price.Cmp(is.Price) == 0
		}
	}
	return unchanged && 2*listed >= len(earlier)
}
