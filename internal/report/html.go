package report

import (
	"embed"
	"html/template"
	"io"
	"slices"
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
	Title, Headline, Message, Token string
	Picture                         picture
	Calls                           []callRow
	MoreCalls                       int
	Stepper                         stepper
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
}

// history holds a location's writes in modification order, the initial first.
type history struct {
	Name   string   `json:"name"`
	Steps  []int    `json:"steps"`
	Values []string `json:"values"`
}

type stepDetails struct {
	Step     int    `json:"step"`
	Thread   int    `json:"thread"`
	Location int    `json:"location"`
	Action   string `json:"action"`
	Origin   string `json:"origin"`
	Place    string `json:"place"`
	Code     string `json:"code"`
	Culprit  bool   `json:"culprit"`
}

// viewMove is a step, its thread, a location, and the thread's new position in
// that location's history.
type viewMove [4]int

// HTML writes one page that needs no other file. For each case it draws the
// execution graph, and steps through each thread's view of memory.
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
	s := section{
		Title:    Harmless(title),
		Headline: e.headline(),
		Message:  strings.Join(harmlessLines(e.Message), "\n"),
		Token:    Harmless(e.Token),
		Picture:  e.draw(steps),
		Stepper:  e.stepper(steps),
	}
	for _, call := range e.someCalls(maxPageCalls) {
		s.Calls = append(s.Calls, callRow{e.threadName(call.Thread), callLabel(call), e.callSpan(call), call.First, call.Culprit})
	}
	s.MoreCalls = len(e.Calls) - len(s.Calls)
	return s
}

func (e execution) stepper(steps []int) stepper {
	var s stepper
	for thread := range e.Threads {
		s.Threads = append(s.Threads, e.threadName(thread))
	}
	for _, i := range steps {
		step := &e.Steps[i]
		function := step.Source.Function[strings.LastIndex(step.Source.Function, "/")+1:]
		place := strings.TrimSpace(e.place(step.Source) + " " + Harmless(function))
		s.Steps = append(s.Steps, stepDetails{i, step.Thread, step.Location, e.action(i), e.origin(i), place, e.code(step.Source), step.Culprit})
	}
	s.HasViews = slices.ContainsFunc(e.Steps, func(step trace.Step) bool { return step.View != nil })
	if !s.HasViews {
		return s
	}
	for i, location := range e.Locations {
		h := history{e.locationName(i), []int{trace.None}, []string{brief(location.Initial)}}
		for _, write := range location.Writes {
			h.Steps, h.Values = append(h.Steps, write), append(h.Values, brief(e.Steps[write].Written))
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
