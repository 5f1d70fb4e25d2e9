package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"time"
)

// console times each page of a fresh service, on a copy of the ledger with the next day's market value.
func (b *bench) console() {
	b.remove("console")
	b.exec("cp", "-a", b.path(b.ledger(100)), b.path("console"))
	defer b.remove("console")
	b.ours("console", "post", b.write("one.csv", fmt.Sprintf("%smarket_value,%v,equity,,1000000000.00,\n", header, payDay(100))))
	token := strings.TrimSpace(b.ours("console", "user", "add", "office", "--role", "admin").stdout)
	server, at := b.serve("console")
	defer stop(server)
	browser := &http.Client{Jar: checked(cookiejar.New(nil))}
	read := func(response *http.Response, err error) {
		check(err)
		defer response.Body.Close()
		checked(io.Copy(io.Discard, response.Body))
		if response.StatusCode != http.StatusOK || strings.HasSuffix(response.Request.URL.Path, "sign-in") {
			check(fmt.Errorf("%v answered %s", response.Request.URL, response.Status))
		}
	}
	read(browser.PostForm(at.HTTP+"/console/sign-in", url.Values{"token": {token}, "next": {"/console/post"}}))
	for _, page := range []string{
		"", "?as_of=PAST", "fund", "explain?fund=equity&date=PAST", "members", "members?search=424", "members?download=holdings", "member?member=M04242",
		"member?member=M04242&as_of=PAST", "statement?member=M04242", "post", "strike?date=" + payDay(100).String(), "approvals", "refusals",
		"log", "log?member=M04242", "log?type=strike", "log?ref=none", "event?seq=500000", "audit", "measure", "compare",
	} {
		var times []time.Duration
		for round := range b.rounds { // a new date each time, since the service remembers a few
			began := time.Now()
			read(browser.Get(at.HTTP + "/console/" + strings.ReplaceAll(page, "PAST", payDay(97-round*37%97).String())))
			times = append(times, time.Since(began))
		}
		line("/"+page, "%.3f s, and at worst %.3f s", median(times).Seconds(), slices.Max(times).Seconds())
	}
}
