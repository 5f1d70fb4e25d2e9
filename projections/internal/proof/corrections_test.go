package proof

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"strings"
	"testing"
)

// quickRun is enough histories for every event type and term to come up.
const quickRun = 200

var (
	histories = flag.Int("histories", quickRun, "how many histories to try")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first")
	showSets  = flag.Bool("sets", false, "show what each correction sets, with a failure")
)

// A trial is one story, told both ways.
type trial struct {
	careful, careless *office
	outcome           outcome // of the careless office
}

// errNoStory marks a story that not even the careful office can get through.
var errNoStory = errors.New("the careful office fails")

func try(s *story, n names, oldRules bool) (t trial, err error) {
	t.careful, s, err = tellCarefully(s)
	if err != nil {
		return t, fmt.Errorf("%w: %w", errNoStory, err)
	}
	want, err := t.careful.outcome(n)
	if err != nil {
		return t, fmt.Errorf("%w: %w", errNoStory, err)
	}
	t.careless, err = tellCarelessly(s, oldRules)
	if err != nil {
		return t, err
	}
	t.outcome, err = t.careless.outcome(n)
	if err != nil {
		return t, err
	}
	return t, cmp.Or(t.outcome.differences(want, toleranceBetween(t.careful, t.careless)), t.careless.checkPayroll())
}

func TestEveryoneStandsWhereTheyWouldHaveStood(t *testing.T) {
	t.Parallel()
	made := newCoverage()
	for seed := *firstSeed; seed < *firstSeed+uint64(*histories); seed++ {
		s := newStory(seed, names{})
		result, err := try(s, names{}, false)
		switch {
		case err != nil && *histories == 1:
			t.Errorf("seed %d: %v\n%s", seed, err, shortestFailure(s, err))
		case err != nil:
			t.Errorf("seed %d: %v\nsee why with -histories 1 -seed %[1]d", seed, err)
		default:
			made.add(result.careless.log)
		}
	}
	if missing := made.missing(); *histories >= quickRun && len(missing) > 0 {
		t.Errorf("no history has these, so add them to the generator: %s", strings.Join(missing, ", "))
	}
}

func TestRenamingFundsAndMembersChangesNothing(t *testing.T) {
	t.Parallel()
	backwards := names{backwards: true}
	for seed := *firstSeed; seed < *firstSeed+uint64(*histories/10); seed++ {
		want, err := try(newStory(seed, names{}), names{}, false)
		got, renamedErr := try(newStory(seed, backwards), backwards, false)
		if err := cmp.Or(err, renamedErr, got.outcome.differences(want.outcome, rounding)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
