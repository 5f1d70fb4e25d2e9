package limits

import "github.com/fundledger/fundledger/events"

// These figures are of the United States. They serve a plan in US dollars that gives none of its own.

// usLimits are from IRS Notices 2024-80 and 2025-67.
var usLimits = []events.YearlyLimits{
	{Year: 2025, Deferrals: dollars("23500"), CatchUp: dollars("7500"), CatchUp60To63: dollars("11250"), Additions: dollars("70000")},
	{Year: 2026, Deferrals: dollars("24500"), CatchUp: dollars("8000"), CatchUp60To63: dollars("11250"), Additions: dollars("72000"), RothCatchUpPay: dollars("150000")},
}

func dollars(text string) events.Money {
	amount, _ := events.ParseMoney(text) // a test reads each
	return amount
}

// uniformLifetime is the Uniform Lifetime Table of 26 CFR 1.401(a)(9)-9(c), from its first age.
const (
	uniformLifetimeFrom               = 2022
	uniformLifetimeAge                = 72
	uniformLifetime     events.Series = "27.4;26.5;25.5;24.6;23.7;22.9;22.0;21.1;20.2;19.4;18.5;17.7;16.8;16.0;15.2;14.4;13.7;12.9;12.2;11.5;10.8;10.1;9.5;8.9;8.4;" +
		"7.8;7.3;6.8;6.4;6.0;5.6;5.2;4.9;4.6;4.3;4.1;3.9;3.7;3.5;3.4;3.3;3.1;3.0;2.9;2.8;2.7;2.5;2.3;2.0"
)
