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
// many times); and a little-endian CRC-32 of all that. So that a long token fits a command
// line, a run may instead repeat earlier moves (how far back, how many, 0).
const (
	tokenPrefix  = "vf"
	tokenVersion = "1"
	mostMoves    = 1 << 22
	checksumSize = 4
	leastRepeat  = 32
)

// Token returns the text that stands for an execution under a model.
func Token(m model.Model, script Script) string {
	data := []byte{byte(m)}
	latest := map[[leastRepeat]Move]int{} // where a run began with these moves
	for i, n := 0, 0; i < len(script); i += n {
		rest := script[i:]
		n = 1 + commonPrefix(rest[1:], rest)
		fields := []int{rest[0].Thread + 1, rest[0].Choice, n}
		if len(rest) >= leastRepeat {
			if at, seen := latest[[leastRepeat]Move(rest)]; seen && n < leastRepeat {
				n = commonPrefix(rest, script[at:])
				fields = []int{i - at, n, 0}
			}
			latest[[leastRepeat]Move(rest)] = i
		}
		for _, field := range fields {
			data = binary.AppendUvarint(data, uint64(field))
		}
	}
	data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return tokenPrefix + tokenVersion + "-" + base64.RawURLEncoding.EncodeToString(data)
}

// commonPrefix counts the moves with which a and b, which is no shorter, both begin.
func commonPrefix(a, b Script) (n int) {
	for n < len(a) && a[n] == b[n] {
		n++
	}
	return n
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
		if back, n := fields[0], fields[1]; fields[2] == 0 {
			if back < 1 || back > len(script) || len(script)+n > mostMoves {
				return nil, errDamaged
			}
			for range n {
				script = append(script, script[len(script)-back])
			}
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
