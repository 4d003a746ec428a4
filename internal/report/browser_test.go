package report

import (
	"context"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// usePage is run after the page's own script. It acts as a reader would, and notes what it sees.
const usePage = `<script>
const [short, long] = document.querySelectorAll("section"), seen = [];
const note = (what, value) => seen.push(what + "=" + value);
const text = (section, selector) => section.querySelector(selector).textContent.replace(/\s+/g, " ");
note("cause on the first screen", short.querySelector(".cause").getBoundingClientRect().bottom < innerHeight && scrollY === 0);
note("opens at", text(short, ".step b"));
[...short.querySelectorAll(".cause button")].find(b => b.textContent === "#4").click();
note("link leads to", text(short, ".step b"));
note("source", text(short, ".source .current"));
note("writes", text(short, ".views tr.current"));
const inView = () => {
  const pane = long.querySelector(".graph").getBoundingClientRect(), node = long.querySelector(".node.current").getBoundingClientRect();
  return node.top >= pane.top && node.bottom <= pane.bottom;
};
note("long trace opens on its end", inView());
long.querySelector("input").value = 500;
long.querySelector(".back").click();
note("middle", text(long, ".step b") + " " + inView());
document.body.replaceChildren("seen:" + seen.join(";") + ";");
</script>`

func TestPageInABrowser(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("it needs chromium in PATH, and some seconds")
	}
	short := messagePassing()
	short.Fix = &trace.Fix{Verdict: "verified", Changes: []trace.Change{
		{Site: trace.Site{File: "testdata/mp.go", Line: 7, Operation: trace.Store, Order: trace.Relaxed}, To: trace.Release},
	}}
	page := filepath.Join(t.TempDir(), "page.html")
	if err := os.WriteFile(page, []byte(render(t, HTML, Case{"short", short}, Case{"long", counter(3, 1000)})+usePage), 0o600); err != nil {
		t.Fatal(err)
	}
	// The browser's helpers may still be writing to its profile when it has exited.
	profile, err := os.MkdirTemp("", "profile")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(profile)
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--window-size=1400,900", "--dump-dom", "file://" + page}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it will not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, browser, args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	_, seen, _ := strings.Cut(html.UnescapeString(string(out)), "<body>seen:")
	wantAll(t, seen, "cause on the first screen=true;", "opens at=#7 reader;", "link leads to=#4 writer;",
		"flag.Store(1, vmem.Relaxed)▲ make the store Release, not Relaxed;", "writes=flag0initial▲ main1#4▲ writer;",
		"long trace opens on its end=true;", "middle=#500 thread 1 true;")
}
