package events

// CorrectionTerms say what a pay run does about past mistakes. Without them, arrears
// earn no interest, and an overpayment stays owed until it is recovered or written off.
type CorrectionTerms struct {
	// ArrearsInterest is the simple yearly rate on a pension that is paid after a later one fell due.
	ArrearsInterest Decimal `json:"arrears_interest,omitzero"`

	// RecoverFromPayment is the largest share of a payment that is kept back for an
	// overpayment. If it is not given, nothing is kept back.
	RecoverFromPayment Decimal `json:"recover_from_payment,omitzero"`
	// RecoverEachYear is the largest share of an overpayment that is kept back in a year.
	RecoverEachYear Decimal `json:"recover_each_year,omitzero"`
	// RecoverWithinYears is the age of an overpayment after which keeping back no longer starts.
	RecoverWithinYears int `json:"recover_within_years,omitzero"`
}

func (c *termsCheck) corrections(t *CorrectionTerms) {
	const share = `use more than 0 and at most 1; write ten percent as 0.1 or "10%%"`
	const recovering = "a plan with recover_from_payment"
	recovers := t.RecoverFromPayment.given
	c.Section = "corrections"
	c.rate("arrears_interest", t.ArrearsInterest)
	if recovers {
		c.Need(t.RecoverFromPayment.Sign() > 0 && isShare(t.RecoverFromPayment), "recover_from_payment", share)
	}
	if c.optional("recover_each_year", t.RecoverEachYear.given, recovers, recovering) {
		c.Need(t.RecoverEachYear.Sign() > 0 && isShare(t.RecoverEachYear), "recover_each_year", share)
	}
	if c.optional("recover_within_years", t.RecoverWithinYears != 0, recovers, recovering) {
		c.Need(t.RecoverWithinYears > 0 && t.RecoverWithinYears <= 100, "recover_within_years", "use 1 to 100")
	}
}
