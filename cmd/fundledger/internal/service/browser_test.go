package service_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A browser is headless Chromium on a site's console.
type browser struct {
	*site
	ctx context.Context
}

func (s *site) browser() *browser {
	s.t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		path, err = exec.LookPath("google-chrome")
		if err != nil {
			s.t.Skip("Chromium is not installed")
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	s.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	s.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	s.t.Cleanup(cancel)
	b := &browser{s, ctx}
	b.act(chromedp.EmulateViewport(1360, 860))
	return b
}

type step = chromedp.Action[chromedp.Void]

func (b *browser) act(steps ...step) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// load takes steps that lead to another page.
func (b *browser) load(steps ...step) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, steps...)
	must(b.t, err)
}

func (b *browser) open(page string) {
	b.t.Helper()
	b.act(chromedp.Navigate(b.HTTP + "/console/" + page))
}

func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	must(b.t, err)
	return result
}

// press goes by the keyboard to a link or button with some text.
func (b *browser) press(text string) {
	b.t.Helper()
	if !evaluate[bool](b, fmt.Sprintf(`[...document.querySelectorAll("a, button")].some(e => e.innerText.trim().startsWith(%q) && (e.focus(), document.activeElement === e))`, text)) {
		b.t.Fatalf("nothing says %q on\n%s", text, b.text())
	}
	b.load(chromedp.KeyEvent(kb.Enter))
}

func (b *browser) fill(form string, pairs ...string) {
	b.t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		evaluate[bool](b, fmt.Sprintf(`(e => (e.type === "checkbox" ? e.checked = true : e.value = %q, true))(document.querySelector("%s [name=%s]"))`, pair[1], form, pair[0]))
	}
}

func (b *browser) text() string { return evaluate[string](b, "document.body.innerText") }

func (b *browser) sees(texts ...string) {
	b.t.Helper()
	page := b.text()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			b.t.Fatalf("%q is not on the page:\n%s", text, page)
		}
	}
}

// signIn uses the keyboard alone.
func (b *browser) signIn(user string) {
	b.t.Helper()
	b.open("sign-in")
	b.load(chromedp.KeyEvent(kb.Tab + b.tokens[user] + kb.Enter))
}

func (b *browser) upload(content string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "payroll.csv")
	must(b.t, os.WriteFile(path, []byte(content), 0o600))
	b.open("post")
	b.act(chromedp.SetUploadFiles("#upload [name=file]", []string{path}))
	b.fill("#upload", "map_name", "payroll.toml", "enrol", "")
	b.press("Read the file")
}

const markup = `<img src=x onerror="document.title='run'"> & <b>bold</b>`

func TestADayInTheConsole(t *testing.T) {
	t.Parallel()
	b := newSite(t, func(s *site) {
		s.config.Maps = t.TempDir()
		must(t, os.WriteFile(filepath.Join(s.config.Maps, "payroll.toml"), []byte(
			"[columns]\nmember = 'Staff no'\namount = 'Paid'\n[constants]\ntype = 'contribution'\nfund = 'equity'\ndate = '2025-03-03'\n"), 0o600))
	}).browser()
	b.signIn("stranger")
	b.sees("That token is unknown")
	b.signIn("poster")
	b.sees("Overview", "Not struck yet")
	equal(t, "what a script sees of the cookie", evaluate[string](b, "document.cookie"), "")

	b.upload("Staff no,Paid\n007,600.00\n008,4OO.00\n")
	b.sees("This cannot be posted", "3\tamount\t4OO.00\tnot a number")
	b.upload("Staff no,Paid\n007,600.00\n008,400.00\n")
	b.sees("post 4 events, enrol 2 members", "1,000.00", "from Staff no")
	b.press("Post 4 events")
	b.sees("Posted 4 events")

	b.at("04 18:00")
	b.press("Strike")
	b.fill("#choose", "date", "2025-03-03")
	b.press("Preview")
	b.sees("10.000000", "20.000000")
	b.press("Publish")
	b.sees("Fund equity is published at 10.000000 for 2025-03-03")

	b.press("Overview")
	b.sees("Fund equity has no market value for 2025-03-04")
	b.press("Post it")
	b.fill("#single", "amount", "8oo", "memo", markup)
	b.press("Check the event")
	b.sees("not a number")
	b.fill("#single", "amount", "800")
	b.press("Check the event")
	b.press("Post 1 event")
	b.sees(markup)
	equal(t, "elements from the memo", evaluate[int](b, `document.querySelectorAll("td img, td b").length`), 0)

	b.press("Overview")
	b.sees("A strike is held: fund equity would move -20%")
	b.press("Review")
	b.fill("#choose", "force", "the custodian confirms it")
	b.press("Preview")
	b.press("Send for approval")
	b.sees("waits for a second person", "You sent this, so someone else must approve it")
	b.press("Sign out")
	b.signIn("approver")
	b.press("Approvals")
	b.press(fmt.Sprint(b.size()))
	b.sees("Unit values that it would publish", "8.000000")
	b.press("Approve and post")
	b.sees("Fund equity is published at 8.000000")

	b.press("Members")
	b.press("007")
	b.sees("480.00")
	b.fill("#view", "as_of", "2025-03-03")
	b.press("View")
	b.sees("Member 007", "Shown as of 2025-03-03", "Value in equity\n600.00")
	b.press("equity")
	equal(t, "the date in the address", strings.Contains(evaluate[string](b, "location.search"), "as_of=2025-03-03"), true)
	b.press("Back to the present")
	evaluate[bool](b, `document.querySelector(".plot").focus(), true`)
	b.act(chromedp.KeyEvent(kb.ArrowLeft))
	equal(t, "the chart's value", evaluate[string](b, `document.querySelector("figcaption").textContent`), "2025-03-03Unit value 10.000000")
	b.press("2025-03-04")
	b.sees("This strike was forced: the custodian confirms it", "A / N")
	b.press("Audit")
	b.press("Verify now")
	eventually(t, "the verification", func() bool {
		b.open("audit")
		return strings.Contains(b.text(), "3 unit values all match")
	})

	b.press("Sign out")
	b.signIn("reader")
	equal(t, "a reader's menu", evaluate[bool](b, `/Post|Strike/.test(document.querySelector("aside nav").innerText)`), false)
	b.open("post")
	b.sees("this needs a poster")
}
