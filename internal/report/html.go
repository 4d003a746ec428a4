package report

import (
	"embed"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// What a browser draws without delay.
const (
	maxPageSteps = 2000
	maxPageCalls = 500
)

//go:embed page.html page.css page.js
var pageFiles embed.FS

// section is one failure on the page.
type section struct {
	Title, Headline, Token string
	Message, Appendix      string
	Cause                  []phrase
	Fix                    *remedy
	Waits                  *waitPicture
	Blocked                []blockedRow
	Origins                []string
	Picture                picture
	Calls                  []callRow
	MoreCalls              int
	Stepper                stepper
}

// A phrase is a piece of the cause. It leads to a step unless that is trace.None.
type phrase struct {
	Text string
	Step int
}

type blockedRow struct {
	Sentence string
	Stack    []string
}

type callRow struct {
	Thread, Label, Span string
	Step                int
	Culprit             bool
}

// stepper is what page.js needs to show the state after each step.
type stepper struct {
	Threads   []string      `json:"threads"`
	Locations []history     `json:"locations"`
	Steps     []stepDetails `json:"steps"`
	Moves     []viewMove    `json:"moves"`
	HasViews  bool          `json:"hasViews"`
	Files     []listing     `json:"files"`
}

// history holds a location's writes in modification order, the initial first.
type history struct {
	Name    string   `json:"name"`
	Steps   []int    `json:"steps"`
	Numbers []string `json:"numbers"`
	Values  []string `json:"values"`
}

// listing holds the lines of a file that are near some step.
type listing struct {
	Lines map[int]string `json:"lines"`
	Fixes map[int]string `json:"fixes"`
}

type stepDetails struct {
	Step     int    `json:"step"`
	Thread   int    `json:"thread"`
	Location int    `json:"location"`
	Action   string `json:"action"`
	Origin   string `json:"origin"`
	Place    string `json:"place"`
	Number   string `json:"number"`
	File     int    `json:"file"`
	Line     int    `json:"line"`
	Culprit  bool   `json:"culprit"`
}

// viewMove is a step, its thread, a location, and the thread's new position in
// that location's history.
type viewMove [4]int

// HTML writes one page that needs no other file. For each case it gives the
// cause and the fix, draws the execution graph beside the source, and steps through
// each thread's view of memory.
func HTML(w io.Writer, cases ...Case) error {
	page, err := template.ParseFS(pageFiles, "page.*")
	if err != nil {
		return err
	}
	var sections []section
	for _, c := range cases {
		sections = append(sections, describe(c.Failure).section(c.Title))
	}
	return page.ExecuteTemplate(w, "page.html", sections)
}

func (e execution) section(title string) section {
	steps := e.excerpt(maxPageSteps)
	head, rest := e.message()
	s := section{
		Title:    Harmless(title),
		Headline: e.headline(),
		Message:  strings.Join(head, "\n"),
		Appendix: strings.Join(rest, "\n"),
		Cause:    e.phrases(e.cause().String()),
		Fix:      e.remedy(),
		Waits:    e.drawWaits(),
		Origins:  e.origins(),
		Token:    Harmless(e.Token),
		Picture:  e.draw(steps),
		Stepper:  e.stepper(steps),
	}
	for i, w := range e.waits() {
		if i < maxTextList {
			s.Blocked = append(s.Blocked, blockedRow{e.sentence(w), e.stack(w.thread)})
		}
	}
	for _, call := range e.someCalls(maxPageCalls) {
		if call.First != trace.None {
			call.First = e.row[call.First]
		}
		s.Calls = append(s.Calls, callRow{e.threadName(call.Thread), callLabel(call), e.callSpan(call), call.First, call.Culprit})
	}
	s.MoreCalls = len(e.Calls) - len(s.Calls)
	return s
}

// citation matches a step's number, and not the one in a name such as node#2.
var citation = regexp.MustCompile(` #([0-9]+)`)

func (e execution) phrases(text string) (phrases []phrase) {
	done := 0
	for _, at := range citation.FindAllStringSubmatchIndex(text, -1) {
		if n, _ := strconv.Atoi(text[at[2]:at[3]]); n >= 1 && n <= len(e.visible) {
			phrases = append(phrases, phrase{text[done : at[0]+1], trace.None}, phrase{text[at[0]+1 : at[1]], e.visible[n-1]})
			done = at[1]
		}
	}
	if done < len(text) {
		phrases = append(phrases, phrase{text[done:], trace.None})
	}
	return phrases
}

// contextLines is how much of the source is shown on each side of a step's line.
const contextLines = 6

func (e execution) list(l listing, at trace.Source) {
	lines := e.file(at.File)
	for n := max(at.Line-contextLines, 1); n <= min(at.Line+contextLines, len(lines)); n++ {
		l.Lines[n] = shorten(harmlessLines(strings.TrimRight(lines[n-1], "\r"))[0], maxNote)
	}
	if e.Fix != nil {
		for _, c := range e.Fix.Changes {
			if c.File == at.File {
				l.Fixes[c.Line] = changeText(c)
			}
		}
	}
}

func (e execution) stepper(steps []int) stepper {
	var s stepper
	for thread := range e.Threads {
		s.Threads = append(s.Threads, e.threadName(thread))
	}
	var files []string
	for _, i := range steps {
		step, at := &e.Steps[i], e.where(i)
		if !slices.Contains(files, at.File) {
			files, s.Files = append(files, at.File), append(s.Files, listing{map[int]string{}, map[int]string{}})
		}
		file := slices.Index(files, at.File)
		e.list(s.Files[file], at)
		details := stepDetails{
			Step: i, Thread: step.Thread, Location: step.Location, Action: e.action(i), Origin: e.origin(i), Culprit: e.isCulprit(i),
			Place: strings.TrimSpace(e.place(at) + " " + functionName(at.Function)), Number: e.number(i), File: file, Line: at.Line,
		}
		if e.isCall(i) {
			details.Location = trace.None
		}
		s.Steps = append(s.Steps, details)
	}
	s.HasViews = slices.ContainsFunc(e.Steps, func(step trace.Step) bool { return step.View != nil })
	for i, location := range e.Locations {
		h := history{e.locationName(i), []int{trace.None}, []string{"initial"}, []string{brief(location.Initial)}}
		for _, write := range location.Writes {
			h.Steps, h.Numbers, h.Values = append(h.Steps, write), append(h.Numbers, e.number(write)), append(h.Values, brief(e.Steps[write].Written))
		}
		s.Locations = append(s.Locations, h)
	}
	positions := map[[2]int]int{}
	for i := range e.Steps {
		thread := e.Steps[i].Thread
		for location, position := range e.Steps[i].View {
			if key := [2]int{thread, location}; positions[key] != position {
				positions[key] = position
				s.Moves = append(s.Moves, viewMove{i, thread, location, position})
			}
		}
	}
	return s
}
