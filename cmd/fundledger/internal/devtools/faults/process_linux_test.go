package faults

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"
	"time"
)

// A wire is a fixed loopback address that leads to a process, and can be cut.
type wire struct {
	net.Listener
	target atomic.Pointer[string] // nil while nothing is there
	cut    atomic.Bool
}

func newWire(t *testing.T) *wire {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	w := &wire{Listener: listener}
	go func() {
		for near, err := w.Accept(); err == nil; near, err = w.Accept() {
			go w.carry(near)
		}
	}()
	return w
}

func (w *wire) address() string { return w.Addr().String() }

func (w *wire) carry(near net.Conn) {
	defer func() { _ = near.Close() }()
	target := w.target.Load()
	if target == nil || w.cut.Load() {
		return
	}
	far, err := new(net.Dialer).DialContext(context.Background(), "tcp", *target)
	if err != nil {
		return
	}
	pump := func(to, from net.Conn) {
		defer func() { _ = to.Close() }()
		for data := make([]byte, 32<<10); ; {
			n, err := from.Read(data)
			for w.cut.Load() { // neither end is told, and what was sent arrives late
				time.Sleep(20 * time.Millisecond)
			}
			if _, failed := to.Write(data[:n]); err != nil || failed != nil {
				return
			}
		}
	}
	go pump(near, far)
	pump(far, near)
}

// A process is a child that can be started again.
type process struct {
	t *testing.T
	setup
	wires [][]*wire // to each of its addresses
	host  *host     // or nil, for the test's own network

	command *exec.Cmd
	orders  io.Writer
	answers *json.Decoder
	ended   chan struct{}
}

func (p *process) log() string { return p.Dir + ".log" }

// start reports whether it came up.
func (p *process) start() bool {
	text, err := json.Marshal(p.setup)
	must(p.t, err)
	log, err := os.OpenFile(p.log(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(p.t, err)
	defer log.Close()
	command := exec.CommandContext(p.t.Context(), ownProgram(p.t), "child", string(text))
	ended := make(chan struct{})
	p.orders, err = command.StdinPipe()
	must(p.t, err)
	output, err := command.StdoutPipe()
	command.Stderr = log
	must(p.t, err)
	if p.host == nil {
		must(p.t, command.Start())
	} else {
		must(p.t, p.host.inside(command.Start))
	}
	p.command = command
	p.ended = ended
	p.answers = json.NewDecoder(output)
	var addresses []string
	up := p.answers.Decode(&addresses) == nil
	p.lead(addresses)
	go func() {
		_ = command.Wait() // it is meant to die
		p.lead(nil)
		close(ended)
	}()
	if !up {
		<-ended
	}
	return up
}

func (p *process) lead(addresses []string) {
	for i, wires := range p.wires {
		for _, w := range wires {
			w.target.Store(nil)
			if addresses != nil {
				w.target.Store(&addresses[i])
			}
		}
	}
}

func (p *process) tell(o order) {
	if json.NewEncoder(p.orders).Encode(o) == nil {
		_ = p.answers.Decode(new([]string)) // the order may have killed it
	}
}

func (p *process) dead() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) kill() {
	if p.command != nil {
		_ = p.command.Process.Kill() // it may have ended
		<-p.ended
	}
}

func (p *process) stop() {
	p.tell(order{Stop: true})
	<-p.ended
}
