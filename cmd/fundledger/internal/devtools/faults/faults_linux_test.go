package faults

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fundledger/fundledger/events"
)

var (
	long = flag.Int("faults", 0, "run this `many` faults, chosen at random, instead of each kind once")
	seed = flag.Uint64("seed", 1, "of the choices")
)

type fault struct {
	name             string
	alone, clustered int // its weights in a long run
	cause            func(*rig)
}

var faults = []fault{
	{"killed before publishing", 6, 6, killedAt(smallSize, "hashing")},
	{"killed between stream and log", 6, 6, killedAt(smallSize, "writing")},
	{"killed before the receipt", 6, 6, killedAt(smallSize, "storing")},
	{"killed between messages", 3, 3, killedAt(largeSize, "writing")},
	{"killed in a strike", 6, 6, func(r *rig) { killedAt(strikeSize, pick(r, "hashing", "writing", "storing"))(r) }},
	{"killed at a write or sync", 12, 8, (*rig).killedAtCall},
	{"killed at any time", 6, 6, func(r *rig) { r.revive(r.anyNode()) }},
	{"killed in a snapshot", 3, 3, (*rig).killedInSnapshot},
	{"killed in a backup", 3, 3, (*rig).killedInBackup},
	{"full disk", 2, 3, func(r *rig) { r.failing(unix.ENOSPC, unix.SYS_PWRITE64) }},
	{"failed sync", 3, 3, func(r *rig) { r.failing(unix.EIO, unix.SYS_FDATASYNC) }},
	{"failed sync of the stream", 1, 0, func(r *rig) { r.failing(unix.EIO, unix.SYS_FSYNC) }},
	{"log truncated", 4, 4, spoilt(func(r *rig, log []byte) []byte { return log[:r.random.IntN(len(log))] })},
	{"log bit-flipped", 8, 6, spoilt(flipBits)},
	{"log lost", 3, 3, spoilt(func(*rig, []byte) []byte { return nil })},
	{"stream trimmed to a backup", 2, 2, (*rig).trim},
	{"stream rolled back", 4, 1, (*rig).rollBack},
	{"stream of another ledger", 3, 2, (*rig).mixUp},
	{"stream lost", 3, 2, (*rig).loseStream},
	{"clock set back", 3, 3, func(r *rig) { r.anyNode().tell(order{Clock: -pick(r, time.Second, time.Hour, 400*24*time.Hour)}) }},
	{"leader killed", 0, 4, (*rig).killLeader},
	{"rolling restart", 0, 2, (*rig).roll},
	{"partition", 0, 3, (*rig).partition},
}

func TestFaults(t *testing.T) {
	var mutex sync.Mutex
	counts := map[string]int{}
	total := 0
	size := events.Seq(0)
	t.Cleanup(func() { t.Logf("survived %d faults, in logs of %d events: %v", total, size, counts) })
	for i, round := range rounds() {
		t.Run(fmt.Sprint("round", i), func(t *testing.T) {
			t.Parallel()
			r := newRig(t, *seed<<16+uint64(i), round.clustered)
			stop := r.startClients()
			for _, f := range round.faults {
				began := time.Now()
				t.Log(f.name)
				f.cause(r)
				r.carryOn(r.nodes...)
				t.Log("  mended in", time.Since(began).Round(time.Millisecond))
			}
			stop()
			events := r.audit()
			mutex.Lock()
			defer mutex.Unlock()
			for _, f := range round.faults {
				if !t.Failed() {
					counts[f.name]++
					total++
				}
			}
			size += events
		})
	}
}

type round struct {
	clustered bool
	faults    []fault
}

func rounds() (all []round) {
	var bags [2][]fault // alone, and clustered
	all = []round{{clustered: false}, {clustered: true}}
	for _, f := range faults {
		bags[0] = append(bags[0], slices.Repeat([]fault{f}, f.alone)...)
		bags[1] = append(bags[1], slices.Repeat([]fault{f}, f.clustered)...)
		if f.alone > 0 {
			all[0].faults = append(all[0].faults, f)
		}
		if f.alone == 0 || strings.Contains(f.name, "between") || f.name == "stream lost" {
			all[1].faults = append(all[1].faults, f)
		}
	}
	if *long == 0 {
		return all
	}
	all = nil
	random := rand.New(rand.NewPCG(*seed, 1))
	for n := range *long {
		if n%50 == 0 {
			all = append(all, round{clustered: len(all)%2 == 1})
		}
		last := &all[len(all)-1]
		bag := bags[(len(all)-1)%2]
		last.faults = append(last.faults, bag[random.IntN(len(bag))])
	}
	return all
}

func pick[T any](r *rig, choices ...T) T { return choices[r.random.IntN(len(choices))] }
