package driver

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/hooks"
)

// WithHooks returns the spec for builds that the simulator can control.
func (s BuildSpec) WithHooks(ctx context.Context) (BuildSpec, error) {
	out, err := s.Go(ctx, "env", "-json", "GOROOT", "GOVERSION", "GOMODCACHE", "GOARCH")
	if err != nil {
		return s, err
	}
	var toolchain hooks.Toolchain
	if err := json.Unmarshal(out, &toolchain); err != nil {
		return s, fmt.Errorf("reading the output of go env: %w", err)
	}
	// The files are small, and their place does not matter to the go command's cache.
	build, err := hooks.Prepare(toolchain, s.TempDir, s.CacheFolder())
	if err != nil {
		return s, err
	}
	s.GoVersion = toolchain.GOVERSION
	s.Command, s.Env, s.Flags = build.Go, slices.Concat(s.Env, build.Env), slices.Concat(s.Flags, build.Flags)
	i := slices.IndexFunc(s.Flags, func(flag string) bool { return strings.HasPrefix(flag, "-tags=") })
	if i < 0 {
		i, s.Flags = len(s.Flags), append(s.Flags, TagsFlag())
	}
	s.Flags[i] = strings.Replace(s.Flags[i]+","+build.Tag, "=,", "=", 1)
	users, err := usersOverlay()
	if err != nil {
		return s, err
	}
	s.overlay = users
	return s.replacing(build.Overlay)
}

// WithFiles returns the spec for a build in which some paths have other texts.
func (s BuildSpec) WithFiles(texts map[string][]byte) (BuildSpec, error) {
	if len(texts) == 0 {
		return s, nil
	}
	dir, err := os.MkdirTemp(s.TempDir, "edited")
	replace := map[string]string{}
	for path, text := range texts {
		if err == nil {
			replace[path] = filepath.Join(dir, fmt.Sprint(len(replace), "_", filepath.Base(path)))
			err = os.WriteFile(replace[path], text, 0o600)
		}
	}
	if err != nil {
		return s, err
	}
	return s.replacing(replace)
}

// replacing adds to the overlay. The go command heeds only the last such flag.
func (s BuildSpec) replacing(more map[string]string) (BuildSpec, error) {
	all := map[string]string{}
	maps.Copy(all, s.overlay)
	maps.Copy(all, more)
	path, err := writeOverlay(s.TempDir, all)
	s.overlay, s.Flags = all, append(slices.Clone(s.Flags), "-overlay="+path)
	return s, err
}

// CacheFolder returns where to keep a link to GOROOT, and copies of modules. Their paths
// are part of what the go command caches by, so they should last.
func (s BuildSpec) CacheFolder() string {
	cache, err := os.UserCacheDir()
	if cache = filepath.Join(cache, "viewfront"); err != nil || os.MkdirAll(cache, 0o777) != nil {
		return s.TempDir
	}
	return cache
}

// usersOverlay reads the overlay that GOFLAGS names, which the flag would otherwise replace.
func usersOverlay() (map[string]string, error) {
	var overlay struct{ Replace map[string]string }
	for flag := range strings.FieldsSeq(os.Getenv("GOFLAGS")) {
		if path, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), "overlay="); ok {
			text, err := os.ReadFile(path)
			if err == nil {
				err = json.Unmarshal(text, &overlay)
			}
			if err != nil {
				return nil, fmt.Errorf("the -overlay in GOFLAGS: %w", err)
			}
		}
	}
	return overlay.Replace, nil
}

func writeOverlay(dir string, replace map[string]string) (path string, err error) {
	file, err := os.CreateTemp(dir, "overlay*.json")
	if err != nil {
		return "", err
	}
	return file.Name(), errors.Join(json.NewEncoder(file).Encode(struct{ Replace map[string]string }{replace}), file.Close())
}
