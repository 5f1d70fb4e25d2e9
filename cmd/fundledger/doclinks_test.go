package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

// TestLinksInTheManualResolve checks that each relative link names a file that
// exists, and that its anchor names a heading there.
func TestLinksInTheManualResolve(t *testing.T) {
	t.Parallel()
	for _, page := range append(manualPages(t), filepath.Join(checkoutRoot, "README.md")) {
		for _, link := range relativeLinks(t, page) {
			_, err := os.Stat(link.file)
			if err != nil {
				t.Errorf("%s: %v", page, err)
				continue
			}
			if link.anchor != "" && !slices.Contains(anchorsOf(t, link.file), link.anchor) {
				t.Errorf("%s: %s has no heading for #%s", page, link.file, link.anchor)
			}
		}
	}
}

func TestTheManualsIndexListsEveryPage(t *testing.T) {
	t.Parallel()
	index := filepath.Join(checkoutRoot, "docs", "README.md")
	listed := map[string]bool{index: true}
	for _, link := range relativeLinks(t, index) {
		listed[link.file] = true
	}
	for _, page := range manualPages(t) {
		if !listed[page] {
			t.Errorf("docs/README.md has no link to %s", page)
		}
	}
}

// manualPages returns the path of each Markdown file under docs.
func manualPages(t *testing.T) []string {
	var pages []string
	err := filepath.WalkDir(filepath.Join(checkoutRoot, "docs"), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

// A manualLink is where a link leads. Its anchor is empty if it names no heading.
type manualLink struct{ file, anchor string }

func relativeLinks(t *testing.T, page string) []manualLink {
	var links []manualLink
	for _, match := range markdownLink.FindAllStringSubmatch(proseOf(t, page), -1) {
		if strings.Contains(match[1], "://") {
			continue
		}
		target, anchor, _ := strings.Cut(match[1], "#")
		file := page
		if target != "" {
			file = filepath.Join(filepath.Dir(page), target)
		}
		links = append(links, manualLink{file, anchor})
	}
	return links
}

// anchorsOf returns the anchor that GitHub gives to each heading of a page.
func anchorsOf(t *testing.T, page string) []string {
	var anchors []string
	for _, heading := range markdownHeading.FindAllStringSubmatch(proseOf(t, page), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

// proseOf returns a page without its code blocks, in which nothing is a link or a heading.
func proseOf(t *testing.T, page string) string {
	return fencedBlock.ReplaceAllString(readFile(t, page), "")
}
