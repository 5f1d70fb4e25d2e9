package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sys/unix"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/ledger"
)

// TestMain lets the test binary be a node, a NATS server, or the writer whose power is cut.
func TestMain(m *testing.M) {
	if len(os.Args) >= 2 && (os.Args[1] == "guest" || os.Args[1] == "loop") {
		runWriter(os.Args[1:])
	}
	if len(os.Args) == 3 && os.Args[1] == "child" {
		var setup setup
		err := errors.Join(json.Unmarshal([]byte(os.Args[2]), &setup), unix.Setrlimit(unix.RLIMIT_CORE, new(unix.Rlimit)))
		if err == nil && setup.Routes != nil {
			err = runNATS(setup)
		} else if err == nil {
			err = runNode(setup)
		}
		fmt.Fprintln(os.Stderr, "ended:", err)
		os.Exit(0)
	}
	m.Run()
}

type setup struct {
	Name, Dir    string
	NATS, Stream string   // of a node
	Routes       []string // of a NATS server
	Advertise    string
	Address      string // on a host of its own, where the ports below are free
}

const natsPort, routePort, httpPort = 4222, 6222, 8470

// An order is something for a child to do. It answers with a line.
type order struct {
	// Die at some work of the next commit that has a batch of this size.
	Batch int64
	Work  string

	// Have some system calls fail from now on, or with no Errno be fatal.
	Trap  []uint32
	Errno unix.Errno

	Clock time.Duration
	Stop  bool
}

// obey ends with the orders, so that no child outlives its test.
func obey(addresses []string, do func(order) error) error {
	in := json.NewDecoder(os.Stdin)
	out := json.NewEncoder(os.Stdout)
	for err := out.Encode(addresses); ; err = out.Encode(addresses) {
		var next order
		err = errors.Join(err, in.Decode(&next))
		if err == nil {
			err = do(next)
		}
		if err != nil || next.Stop {
			return err
		}
	}
}

func runNATS(s setup) error {
	options := &server.Options{
		ServerName: s.Name, Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: s.Dir, SyncAlways: true,
		Cluster: server.ClusterOpts{Name: "faults", Host: "127.0.0.1", Port: server.RANDOM_PORT, NoAdvertise: true, Advertise: s.Advertise},
		Routes:  server.RoutesFromStr(strings.Join(s.Routes, ",")),
	}
	if s.Address != "" {
		options.Host, options.Port = s.Address, natsPort
		options.Cluster.Host, options.Cluster.Port = s.Address, routePort
		options.PingInterval = 2 * time.Second // as in examples/cluster
	}
	running, err := server.NewServer(options)
	if err != nil {
		return err
	}
	running.Start()
	if !running.ReadyForConnections(time.Minute) {
		return errors.New("it did not start")
	}
	defer running.Shutdown()
	return obey([]string{running.Addr().String(), running.ClusterAddr().String()}, func(order) error { return nil })
}

func runNode(s setup) error {
	var doom atomic.Pointer[order]
	var doomed atomic.Bool
	var clock atomic.Int64
	ctx := context.Background()
	l, err := ledger.OpenToServe(ctx, s.Dir, ledger.Options{
		NATS: s.NATS, Stream: s.Stream, Now: func() time.Time { return time.Now().Add(time.Duration(clock.Load())) },
		Progress: func(p ledger.Progress) {
			if o := doom.Load(); o != nil {
				doomed.CompareAndSwap(false, p.Work == "hashing" && p.Total == o.Batch)
				if doomed.Load() && p.Work == o.Work {
					_ = unix.Kill(os.Getpid(), unix.SIGKILL)
					select {}
				}
			}
		},
	})
	if err != nil {
		return err
	}
	listen := "127.0.0.1:0"
	if s.Address != "" {
		listen = fmt.Sprint(s.Address, ":", httpPort)
	}
	running, err := service.Start(ctx, l, service.Config{Data: s.Dir, Listen: listen, Log: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))})
	if err != nil {
		return err
	}
	return obey([]string{strings.TrimPrefix(running.HTTP, "http://")}, func(o order) (err error) {
		clock.Add(int64(o.Clock))
		if o.Work != "" {
			doom.Store(&o)
		}
		if o.Stop {
			running.Stop()
		}
		if o.Trap != nil {
			err = trap(o.Trap, o.Errno)
		}
		if o.Stop {
			err = errors.Join(err, l.Close())
		}
		return err
	})
}

// trap has the kernel fail this process's own calls, so that the real bbolt and JetStream meet the error.
func trap(calls []uint32, errno unix.Errno) error {
	if errno == 0 {
		return intercept(calls, unix.SECCOMP_RET_KILL_PROCESS)
	}
	return intercept(calls, unix.SECCOMP_RET_ERRNO|uint32(errno))
}

// intercept has the kernel give some calls a fixed outcome, without making them.
func intercept(calls []uint32, outcome uint32) error {
	filter := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}}
	for _, call := range calls {
		filter = append(filter, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1}, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: outcome})
	}
	filter = append(filter, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW})
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if _, _, failed := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC, uintptr(unsafe.Pointer(program))); failed != 0 {
		return failed
	}
	return nil
}
