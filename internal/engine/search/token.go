package search

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/model"
)

// A version 1 token is "vf1-" and then, in unpadded URL-safe base64: the model's
// number; runs of moves, each three unsigned varints (thread + 1, choice, how
// many times); and a little-endian CRC-32 of all that.
const (
	tokenPrefix  = "vf"
	tokenVersion = "1"
	mostMoves    = 1 << 22
	checksumSize = 4
)

// Token returns the text that stands for an execution under a model.
func Token(m model.Model, script Script) string {
	data := []byte{byte(m)}
	for len(script) > 0 {
		n := 1
		for n < len(script) && script[n] == script[0] {
			n++
		}
		for _, field := range []int{script[0].Thread + 1, script[0].Choice, n} {
			data = binary.AppendUvarint(data, uint64(field))
		}
		script = script[n:]
	}
	data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return tokenPrefix + tokenVersion + "-" + base64.RawURLEncoding.EncodeToString(data)
}

var errDamaged = errors.New("the replay token is damaged: copy all of it, and nothing else")

// ParseToken undoes Token.
func ParseToken(token string) (model.Model, Script, error) {
	head, text, cut := strings.Cut(strings.TrimSpace(token), "-")
	version, prefixed := strings.CutPrefix(head, tokenPrefix)
	if !cut || !prefixed {
		return 0, nil, fmt.Errorf("not a replay token: one starts with %q", tokenPrefix+tokenVersion+"-")
	}
	if version != tokenVersion {
		return 0, nil, fmt.Errorf("the replay token has version %.10q, and this release reads version %s", version, tokenVersion)
	}
	data, err := base64.RawURLEncoding.DecodeString(text)
	end := len(data) - checksumSize
	if err != nil || end < 1 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) || int(data[0]) >= len(model.Names()) {
		return 0, nil, errDamaged
	}
	script, err := parseMoves(data[1:end])
	return model.Model(data[0]), script, err
}

func parseMoves(data []byte) (Script, error) {
	var script Script
	for len(data) > 0 {
		var fields [3]int
		for i := range fields {
			v, size := binary.Uvarint(data)
			if size <= 0 || v > mostMoves {
				return nil, errDamaged
			}
			fields[i], data = int(v), data[size:]
		}
		if len(script)+fields[2] > mostMoves {
			return nil, errDamaged
		}
		for range fields[2] {
			script = append(script, Move{fields[0] - 1, fields[1]})
		}
	}
	return script, nil
}
