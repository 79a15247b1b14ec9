package transport

import (
	"hash/maphash"
	"net/netip"
	"time"
)

// fingerprint stands for one received message and all its repetitions.
//
// It covers the content, since a retransmission is an exact copy (TS 29.274 7.6,
// TS 29.244 6.4). So a peer that reuses a sequence number for another request
// never gets the old reply.
type fingerprint struct{ origin, content uint64 }

// origin is who sent a message, in which of its lives, and under which number.
type origin struct {
	address  [16]byte
	port     uint32
	sequence uint32
	life     uint64
}

// cache remembers the messages received lately, and the reply to each.
//
// Replies are appended to blocks, which are dropped whole, oldest first. Neither
// they nor the index hold pointers, so the garbage collector has next to nothing
// to do however many replies there are. A reply never moves or changes, so it can
// be read without the lock.
type cache struct {
	seed     maphash.Seed
	lifetime time.Duration
	limit    int

	index  map[fingerprint]place
	blocks []*block
	// first is the number of blocks[0].
	first   uint32
	size    int
	evicted uint64
}

// place is where a reply is. Its length is 0 if the message has none, or none yet.
type place struct {
	expires        time.Duration
	block          uint32
	offset, length uint16
}

type block struct {
	replies []byte
	keys    []fingerprint
	expires time.Duration
}

const (
	blockSize = 16 << 10
	// maxReply is the longest UDP payload over IPv4. It fits the length of a place.
	maxReply = 65507
	// maxBlockKeys keeps a block of short replies a small part of the cache.
	maxBlockKeys = 512
	// entrySize is the memory of a key in a block and a slot in the index, when those are at their emptiest.
	entrySize = 112
	// pinned is the expiry of a message that is being handled. It is in no block.
	pinned = time.Duration(1<<63 - 1)
)

func (c *cache) fingerprint(from netip.AddrPort, life uint64, sequence uint32, message []byte) fingerprint {
	sender := origin{address: from.Addr().As16(), port: uint32(from.Port()), sequence: sequence, life: life}
	key := fingerprint{origin: maphash.Comparable(c.seed, sender)}
	if zone := from.Addr().Zone(); zone != "" {
		key.origin ^= maphash.String(c.seed, zone)
	}
	// The flags are left out, since a PFCP message may be bundled otherwise when it is repeated.
	key.content = maphash.Bytes(c.seed, message[1:])
	return key
}

// find reports whether the message has come before, and returns its reply if it has one.
func (c *cache) find(key fingerprint, now time.Duration) (reply []byte, found bool) {
	at, found := c.index[key]
	if !found || at.expires <= now {
		return nil, false
	}
	if at.length == 0 {
		return nil, true
	}
	return c.blocks[at.block-c.first].replies[at.offset:][:at.length], true
}

// pin remembers a message until its next store, whatever else is evicted.
func (c *cache) pin(key fingerprint) {
	c.index[key] = place{expires: pinned}
}

// store remembers a message with its reply, which may be empty. It returns its own copy of that.
func (c *cache) store(key fingerprint, reply []byte, now time.Duration) []byte {
	b := c.blockFor(len(reply))
	offset := len(b.replies)
	b.replies = append(b.replies, reply...)
	b.keys = append(b.keys, key)
	b.expires = now + c.lifetime
	c.size += entrySize
	c.index[key] = place{
		expires: b.expires,
		block:   c.first + uint32(len(c.blocks)-1),
		offset:  uint16(offset),
		length:  uint16(len(reply)),
	}
	for c.size > c.limit && len(c.blocks) > 1 {
		c.dropOldest(now)
	}
	return b.replies[offset:]
}

// blockFor returns the last block, or a new one if that has no room.
func (c *cache) blockFor(length int) *block {
	if len(c.blocks) > 0 {
		last := c.blocks[len(c.blocks)-1]
		if len(last.replies)+length <= cap(last.replies) && len(last.keys) < maxBlockKeys {
			return last
		}
	}
	b := &block{replies: make([]byte, 0, max(blockSize, length))}
	c.blocks = append(c.blocks, b)
	c.size += cap(b.replies)
	return b
}

// expire frees the blocks whose replies have all had their time.
func (c *cache) expire(now time.Duration) {
	for len(c.blocks) > 0 && c.blocks[0].expires <= now {
		c.dropOldest(now)
	}
	if len(c.index) == 0 {
		// A map keeps the memory of its fullest moment.
		c.index = make(map[fingerprint]place)
	}
}

func (c *cache) dropOldest(now time.Duration) {
	b := c.blocks[0]
	for _, key := range b.keys {
		at, found := c.index[key]
		if !found || at.block != c.first || at.expires == pinned {
			continue
		}
		delete(c.index, key)
		if at.expires > now {
			c.evicted++
		}
	}
	c.size -= cap(b.replies) + entrySize*len(b.keys)
	c.blocks[0] = nil
	c.blocks = c.blocks[1:]
	c.first++
}
