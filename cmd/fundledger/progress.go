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
//
// Work that can be counted shows its count. Whenever nothing has been counted for a second, the
// line shows how long the command has run, so no command needs to do anything to have one.
type progress struct {
	terminal *os.File // nil if there is none
	began    time.Time

	mutex   sync.Mutex
	drawn   time.Time // when the line last changed
	quiet   time.Time // no count is shown before then
	width   int       // of the line that is showing
	timeOff bool      // the running time is no longer shown
}

func newProgress(to *os.File) *progress {
	const quietStart = 300 * time.Millisecond
	p := &progress{began: time.Now(), drawn: time.Now(), quiet: time.Now().Add(quietStart)}
	if isTerminal(to) {
		p.terminal = to
	}
	return p
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// show gives the count of some work.
func (p *progress) show(work string, done, total int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.terminal == nil || total == 0 || time.Now().Before(p.quiet) {
		return
	}
	p.draw(fmt.Sprintf("%.40s: %d%% (%d of %d)", render.Escape(work), 100*done/total, done, total))
	p.quiet = time.Now().Add(100 * time.Millisecond)
}

// keepTime shows a command's running time from now until [progress.stopTime].
func (p *progress) keepTime(command string) {
	if p.terminal == nil {
		return
	}
	go func() {
		for range time.Tick(100 * time.Millisecond) {
			p.mutex.Lock()
			if !p.timeOff && time.Since(p.drawn) >= time.Second {
				p.draw(fmt.Sprintf("%s: working (%d s)", command, time.Since(p.began)/time.Second))
			}
			p.mutex.Unlock()
		}
	}()
}

// stopTime leaves the terminal to whatever writes there next.
func (p *progress) stopTime() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.timeOff = true
	p.erase()
}

// writeLine puts a message on standard error, in place of the line.
func (p *progress) writeLine(message string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.erase()
	fmt.Fprintln(os.Stderr, message)
}

func (p *progress) draw(line string) {
	fmt.Fprintf(p.terminal, "\r%-*s", p.width, line)
	p.drawn = time.Now()
	p.width = max(p.width, len(line))
}

func (p *progress) erase() {
	if p.width > 0 {
		fmt.Fprintf(p.terminal, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
