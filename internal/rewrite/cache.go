package rewrite

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	// cacheVariable names the folder to use instead of the user's cache folder.
	cacheVariable = "VIEWFRONT_CACHE"

	// keepFor is how long an entry stays after its last use.
	keepFor = 5 * 24 * time.Hour
)

// A tree is the content of files, by slash-separated relative path.
type tree map[string]string

// digest identifies the tree's content.
func (t tree) digest() string {
	h := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(t)) {
		fmt.Fprintf(h, "%q %d\n%s", name, len(t[name]), t[name])
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

// cache is a folder of trees. An entry appears whole and never changes, so
// commands can share it, and its path is stable, so the go command's own cache works.
type cache string

func openCache() (cache, error) {
	root := os.Getenv(cacheVariable)
	if root == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("no folder for the rewritten code: set %s: %w", cacheVariable, err)
		}
		root = filepath.Join(user, "viewfront")
	}
	// The subfolder keeps trim away from anything else in a folder that the user chose.
	dir, err := filepath.Abs(filepath.Join(root, "rewrite-v1"))
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err != nil {
		return "", fmt.Errorf("cannot make the cache (%s chooses another folder): %w", cacheVariable, err)
	}
	return cache(dir), nil
}

func (c cache) path(key string) string { return filepath.Join(string(c), key) }

// has reports whether there is an entry, and marks it as used.
func (c cache) has(key string) bool {
	now := time.Now()
	return os.Chtimes(c.path(key), now, now) == nil
}

// add stores a tree under its digest, and returns its folder.
func (c cache) add(t tree) (string, error) {
	key := t.digest()
	return c.path(key), c.put(key, t)
}

func (c cache) put(key string, t tree) error {
	if c.has(key) {
		return nil
	}
	draft, err := os.MkdirTemp(string(c), "draft")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	for name, content := range t {
		path := filepath.Join(draft, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		mode := os.FileMode(0o666)
		if name == binaryName {
			mode = 0o777
		}
		if err := os.WriteFile(path, []byte(content), mode); err != nil {
			return err
		}
	}
	if err := os.Rename(draft, c.path(key)); err != nil && !c.has(key) {
		return err
	}
	return nil
}

// trim removes old entries. One that cannot be removed does no harm.
func (c cache) trim() {
	entries, _ := os.ReadDir(string(c))
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keepFor {
			_ = os.RemoveAll(c.path(entry.Name()))
		}
	}
}
