package harness

import "fmt"

// ShardOf returns the shard that takes all of something that cannot be divided.
func ShardOf(name string, shards int) int { return int(hash(name)>>1) % shards }

// SearchedBy is the remark on a row whose executions are all in another shard.
func SearchedBy(shard, shards int) string {
	return fmt.Sprintf("all in shard %d/%d", shard+1, shards)
}
