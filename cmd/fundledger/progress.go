package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
)

// progress keeps one line on a terminal while work is long. Elsewhere it is silent.
type progress struct {
	terminal *os.File // nil if there is none

	mutex sync.Mutex
	next  time.Time
	width int // of the line that is showing
}

func newProgress(to *os.File) *progress {
	const quietStart = 300 * time.Millisecond
	p := &progress{next: time.Now().Add(quietStart)}
	if term.IsTerminal(int(to.Fd())) {
		p.terminal = to
	}
	return p
}

func (p *progress) show(work string, done, total int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.terminal == nil || total == 0 || time.Now().Before(p.next) {
		return
	}
	line := fmt.Sprintf("%.40s: %d%% (%d of %d)", render.Escape(work), 100*done/total, done, total)
	fmt.Fprintf(p.terminal, "\r%-*s", p.width, line)
	p.next = time.Now().Add(100 * time.Millisecond)
	p.width = max(p.width, len(line))
}

func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.terminal, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
