package books

// RulesVersion is the version of the rules that this release posts under. A change to
// any figure needs a new version, with the old one kept for the events that were posted
// under it. The code that only version 1 needs is in the files named rules1_.
const RulesVersion = 2

// Adopt puts a later version of the rules in force, for all that is open or still to come.
func (s *State) Adopt(version int) {
	if version <= s.Rules {
		return
	}
	s.HasOlderRules = s.Size > 0
	s.Rules = version
	for _, f := range s.Funds {
		if !f.frozen {
			f.Rules = version
		}
	}
}

// UnderLatestRules returns the books as the next batch would find them.
func (s *State) UnderLatestRules() *State {
	if s.Rules == RulesVersion {
		return s
	}
	adopted := s.Fork()
	adopted.Today = s.Today
	adopted.Adopt(RulesVersion)
	return &adopted
}

func (f *Fund) underRules1() bool { return f.Rules == 1 }
