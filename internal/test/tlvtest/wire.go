// Package tlvtest holds the checks that the tests of gtpv2 and pfcp share. It
// reads and writes framing with code of its own, so as to be a second opinion.
package tlvtest

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/codec"
)

// Codec is what the checks need of gtpv2 or pfcp.
type Codec struct {
	// Name is that of the package.
	Name      string
	Unmarshal func([]byte) (codec.Message, error)
	// NewDecoder returns the Decode method of a new Decoder.
	NewDecoder func() func([]byte) (codec.Message, error)
	Check      func([]byte) []*codec.Error
	NewMessage func(name string) (codec.Message, bool)
	Names      []string
	IsGrouped  func(ieType int) bool
	// Walk takes a datagram through the raw layer and the reader of datagrams, and returns each step's error.
	Walk func([]byte) []error
}

func (c Codec) isGTPv2() bool { return c.Name == "gtpv2" }

// Hex returns the octets of hex text, in which spaces mean nothing.
func Hex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// IE returns the hex of an IE, given that of its value. PFCP has no instance.
func (c Codec) IE(ieType, instance int, value ...string) string {
	joined := strings.Join(value, "")
	if c.isGTPv2() {
		return fmt.Sprintf("%02x%04x%02x%s", ieType, len(Hex(joined)), instance, joined)
	}
	return fmt.Sprintf("%04x%04x%s", ieType, len(Hex(joined)), joined)
}

// Message returns a message with sequence number 2 and, if its type has one, a TEID or SEID of 1.
func (c Codec) Message(messageType int, ies ...string) []byte {
	const lastGTPv2PathMessage, firstPFCPSessionMessage = 3, 50
	flags, id := "20", ""
	switch {
	case c.isGTPv2() && messageType > lastGTPv2PathMessage:
		flags, id = "48", "00000001"
	case c.isGTPv2():
		flags = "40"
	case messageType >= firstPFCPSessionMessage:
		flags, id = "21", "0000000000000001"
	}
	body := id + "00000200" + strings.Join(ies, "")
	return Hex(fmt.Sprintf("%s%02x%04x%s", flags, messageType, len(Hex(body)), body))
}

// leaf is an IE that is not grouped, or an empty group.
type leaf struct {
	// path has the type, instance and place in its list of each IE down to this one.
	path   string
	ieType int
	value  []byte
}

// split returns the identifiers in a well-framed message's header, and its IEs in the order of their paths.
func (c Codec) split(b []byte) (header string, leaves []leaf) {
	idSize := 8 * int(b[0]&0x01)
	if c.isGTPv2() {
		idSize = int(b[0]&0x08) / 2
	}
	id := strings.TrimLeft(hex.EncodeToString(b[4:4+idSize]), "0")
	leaves = c.leaves(nil, "", b[8+idSize:4+int(binary.BigEndian.Uint16(b[2:]))])
	slices.SortFunc(leaves, func(a, b leaf) int { return strings.Compare(a.path, b.path) })
	return fmt.Sprintf("type %d, ID %s, sequence number %x", b[1], id, b[4+idSize:7+idSize]), leaves
}

func (c Codec) leaves(found []leaf, prefix string, b []byte) []leaf {
	counts := map[string]int{}
	for len(b) >= 4 {
		ieType, instance, length := int(binary.BigEndian.Uint16(b)), 0, int(binary.BigEndian.Uint16(b[2:]))
		if c.isGTPv2() {
			ieType, instance, length = int(b[0]), int(b[3]&0xf), int(binary.BigEndian.Uint16(b[1:]))
		}
		if length > len(b)-4 {
			break
		}
		key := fmt.Sprintf("%s/%d.%d", prefix, ieType, instance)
		path := fmt.Sprintf("%s[%d]", key, counts[key])
		counts[key]++
		if value := b[4 : 4+length]; c.IsGrouped(ieType) && length > 0 {
			found = c.leaves(found, path, value)
		} else {
			found = append(found, leaf{path, ieType, value})
		}
		b = b[4+length:]
	}
	if len(b) > 0 {
		found = append(found, leaf{path: prefix + "/rest", value: b})
	}
	return found
}

// Changes lists how out differs from the message in, other than in the order of
// IEs of different rows. Bits may have been cleared in the IEs of the spare types.
func (c Codec) Changes(in, out []byte, spare []int) (changes []string) {
	inHeader, before := c.split(in)
	outHeader, after := c.split(out)
	if inHeader != outHeader || len(before) != len(after) {
		return []string{fmt.Sprintf("%s with %d IEs became %s with %d", inHeader, len(before), outHeader, len(after))}
	}
	for i, was := range before {
		same := func(a, b byte) bool { return a == b || b&^a == 0 && slices.Contains(spare, was.ieType) }
		if is := after[i]; is.path != was.path || !slices.EqualFunc(was.value, is.value, same) {
			changes = append(changes, fmt.Sprintf("%s %x became %s %x", was.path, was.value, is.path, is.value))
		}
	}
	return changes
}
