package faults

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A host is a network namespace. Its only link is a TUN device whose packets this process
// carries, so nothing sent there can leave the test.
type host struct {
	address net.IP
	link    *os.File
	work    chan func()
	gone    chan struct{}
}

// newHost skips the test if the machine does not allow namespaces.
func newHost(t *testing.T, address net.IP) *host {
	h := &host{address: address, work: make(chan func()), gone: make(chan struct{})}
	made := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so the thread ends with this goroutine
		err := h.enterNamespace()
		made <- err
		for err == nil {
			select {
			case work := <-h.work:
				work()
			case <-h.gone:
				return
			}
		}
	}()
	if err := <-made; err != nil {
		t.Skip("making a network namespace with a TUN device needs root:", err)
	}
	t.Cleanup(func() {
		close(h.gone)
		_ = h.link.Close()
	})
	return h
}

func (h *host) enterNamespace() error {
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
		return err
	}
	tun, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return err
	}
	control, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return errors.Join(err, unix.Close(tun))
	}
	defer func() { _ = unix.Close(control) }()
	err = errors.Join(
		setFlags(tun, "link", unix.TUNSETIFF, unix.IFF_TUN|unix.IFF_NO_PI),
		setAddress(control, "link", unix.SIOCSIFADDR, h.address),
		setAddress(control, "link", unix.SIOCSIFNETMASK, net.IPv4(255, 255, 255, 0)),
		setFlags(control, "link", unix.SIOCSIFFLAGS, unix.IFF_UP),
		setFlags(control, "lo", unix.SIOCSIFFLAGS, unix.IFF_UP),
	)
	h.link = os.NewFile(uintptr(tun), "link")
	return err
}

func setFlags(fd int, device string, request uint, flags uint16) error {
	ifreq, err := unix.NewIfreq(device)
	if err != nil {
		return err
	}
	ifreq.SetUint16(flags)
	return unix.IoctlIfreq(fd, request, ifreq)
}

func setAddress(fd int, device string, request uint, address net.IP) error {
	ifreq, err := unix.NewIfreq(device)
	if err != nil {
		return err
	}
	if err := ifreq.SetInet4Addr(address.To4()); err != nil {
		return err
	}
	return unix.IoctlIfreq(fd, request, ifreq)
}

// inside runs work on the host's thread. Sockets and processes that it makes are the host's.
func (h *host) inside(work func() error) error {
	done := make(chan error)
	select {
	case h.work <- func() { done <- work() }:
		return <-done
	case <-h.gone:
		return net.ErrClosed
	}
}

// Dial connects from the host to one of its own addresses.
func (h *host) Dial(_, address string) (conn net.Conn, err error) {
	err = h.inside(func() (err error) {
		conn, err = net.DialTimeout("tcp4", address, time.Minute)
		return err
	})
	return conn, err
}

// A route is how packets fare from one host to another.
type route struct {
	loss          float64 // 1 cuts it
	delay, jitter time.Duration
}

// A network carries packets among three hosts.
type network struct {
	hosts [3]*host

	mutex            sync.Mutex
	random           *rand.Rand
	routes           [3][3]route // by sender, and then receiver
	carried, dropped int
}

func newNetwork(t *testing.T, seed uint64) *network {
	n := &network{random: rand.New(rand.NewPCG(seed, 3))}
	for i := range n.hosts {
		n.hosts[i] = newHost(t, net.IPv4(192, 0, 2, byte(i+1))) // a range that is kept for examples
	}
	for from := range n.hosts {
		go n.carry(from)
	}
	return n
}

func (n *network) carry(from int) {
	const destinationAt = 16 // in an IPv4 header
	for {
		packet := make([]byte, 1500)
		size, err := n.hosts[from].link.Read(packet)
		if err != nil {
			return
		}
		for to, receiver := range n.hosts {
			if packet[0]>>4 == 4 && receiver.address.Equal(packet[destinationAt:destinationAt+4]) {
				n.deliver(from, to, packet[:size])
			}
		}
	}
}

func (n *network) deliver(from, to int, packet []byte) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	route := n.routes[from][to]
	if n.random.Float64() < route.loss {
		n.dropped++
		return
	}
	n.carried++
	write := func() { _, _ = n.hosts[to].link.Write(packet) } // a failure is one more loss
	if route.delay == 0 {
		write()
		return
	}
	time.AfterFunc(route.delay+time.Duration(n.random.Float64()*float64(route.jitter)), write)
}

// set gives every route a new state.
func (n *network) set(state func(from, to int) route) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for from := range n.routes {
		for to := range n.routes {
			n.routes[from][to] = state(from, to)
		}
	}
}

func (n *network) String() string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return fmt.Sprintf("%d packets carried and %d dropped", n.carried, n.dropped)
}
