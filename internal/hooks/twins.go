package hooks

import (
	"bytes"
	"go/ast"
	"path/filepath"
)

// The compiler never instruments a package that the runtime imports. Two of those work
// on their callers' slices, so the packages that pass on users' slices import a twin,
// which it does not know.
var twins = map[string][]string{
	"strconv": {"strconv"},
	"byteorder": {
		"crypto/cipher", "crypto/des", "crypto/hpke", "crypto/internal/fips140deps/byteorder", "crypto/md5", "crypto/sha1", "crypto/tls",
		"encoding/base64", "hash/adler32", "hash/crc32", "hash/crc64", "hash/fnv", "hash/maphash", "image/gif", "math/big", "math/rand/v2", "net/netip",
	},
}

const twinFolder = "instrumented/"

func (l *library) addTwins(out files) error {
	for name, importers := range twins {
		originals, err := l.files("internal/" + name)
		if err != nil {
			return err
		}
		for _, s := range originals {
			out[filepath.Join(l.root, "internal", twinFolder, name, filepath.Base(s.path))] = s.text
		}
		path := `"internal/` + name + `"`
		for _, pkg := range importers {
			// A file's functions are visited one by one, so each visit sets the same insertion.
			err := l.functions(pkg, path, func(s *source, _ *ast.FuncDecl) {
				s.inserts[bytes.Index(s.text, []byte(path))+len(`"internal/`)] = twinFolder
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}
