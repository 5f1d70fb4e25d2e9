package books

// StrikesInForce returns the fund's strikes with their restated prices. The strikes themselves
// get those only when the open period is walked, which costs far more than this.
func (f *Fund) StrikesInForce() ([]ClosedPeriod, error) {
	if !f.HasCorrections() {
		return f.Strikes.Items, nil
	}
	restated := &Period{Fund: f.Fork()}
	for e := range f.Open[0].Standing {
		if e.Effect != Corrects || e.Pension == nil || e.Pension.sets == nil {
			continue
		}
		if err := restated.setPrices(e.Pension.sets.strikes); err != nil {
			return nil, err
		}
	}
	return restated.Strikes.Items, nil
}
