package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/viewfront/viewfront/bench/internal/report"
	"github.com/viewfront/viewfront/bench/internal/results"
)

func readResults(path string) (results.Results, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return results.Results{}, err
	}
	r, err := results.Read(bytes.NewReader(data))
	if err != nil {
		return r, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func writeFile(path string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}

func writeFiles(dir string, r results.Results, stdout io.Writer) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := errors.Join(
		writeFile(filepath.Join(dir, "results.json"), r.Save),
		writeFile(filepath.Join(dir, "benchstat.txt"), r.WriteBenchstat),
		writeFile(filepath.Join(dir, "report.html"), func(w io.Writer) error { return report.WriteHTML(w, r) }),
	); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "Wrote report.html, benchstat.txt and results.json to %s\n", dir)
	return err
}

// updateManual rewrites NAME.md, and writes NAME.svg and NAME.json beside it.
func updateManual(path string, r results.Results) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page, svg, err := report.Manual(page, r)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	return errors.Join(os.WriteFile(path, page, 0o666), os.WriteFile(stem+".svg", svg, 0o666), writeFile(stem+".json", r.Save))
}
