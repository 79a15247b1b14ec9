package per

import (
	"unsafe"

	"github.com/interwork/interwork/codec"
)

// Each function here has a fast path for a value that is whole and in its root.
// It leaves every other case, and so every fault, to the methods of Reader.

// storeNumber writes v to an integer of that size.
func storeNumber(p unsafe.Pointer, size uintptr, v uint64) {
	switch size {
	case 2:
		*(*uint16)(p) = uint16(v)
	case 1:
		*(*uint8)(p) = uint8(v)
	case 4:
		*(*uint32)(p) = uint32(v)
	default:
		*(*uint64)(p) = v
	}
}

// ReadSmallNumber reads an ENUMERATED, or an INTEGER of under 256 values (X.691 10.5.7.1):
//
//	| extension bit, if extensible | value - Min |
//
// An extension bit that is set makes the two together larger than the span.
func ReadSmallNumber(r *Reader, t *Layout, p unsafe.Pointer) {
	offset, whole := r.peek(uint(t.Width))
	if !whole || offset > t.span() {
		ReadNumber(r, t, p)
		return
	}
	r.pos += uint(t.Width)
	storeNumber(p, t.Size, offset+uint64(t.Min))
}

// ReadAlignedNumber reads an INTEGER of 256 values or more (X.691 10.5.7.2 to 10.5.7.4):
//
//	| extension bit, if extensible | octets - 1, if over 64K values | padding | value - Min |
//
// An extension bit that is set makes the count of octets larger than MaxOctets.
func ReadAlignedNumber(r *Reader, t *Layout, p unsafe.Pointer) {
	// Two shifts give 0 for a prefix of no bits.
	prefix := r.word(r.pos) >> 1 >> (^t.Width & 63)
	octets := uint(prefix) + uint(t.MinOctets)
	start := alignUp(r.pos + uint(t.Width))
	if next := start + 8*octets; octets <= uint(t.MaxOctets) && next <= r.end && !r.strict {
		if offset := r.wordAt(start/8) >> ((64 - 8*octets) & 63); offset <= t.span() {
			r.pos = next
			storeNumber(p, t.Size, offset+uint64(t.Min))
			return
		}
	}
	ReadNumber(r, t, p)
}

// ReadNumber reads any INTEGER or ENUMERATED.
func ReadNumber(r *Reader, t *Layout, p unsafe.Pointer) {
	var v uint64
	switch {
	case t.Enumerated && t.Extensible:
		v = r.Index(t.Max + 1)
	case t.Min < 0 && t.Extensible:
		v = uint64(r.ExtensibleInt(t.Min, int64(t.Max)))
	case t.Min < 0:
		v = uint64(r.Int(t.Min, int64(t.Max)))
	case t.Extensible:
		largest := ^uint64(0) >> (64 - 8*t.Size)
		v = r.ExtensibleUint(uint64(t.Min), t.Max, largest)
	default:
		v = r.Uint(uint64(t.Min), t.Max)
	}
	if t.InGap != nil && t.InGap(v) {
		r.report(r.pos-1, NotUnderstood, codec.ErrInvalid, inGap, v)
	}
	storeNumber(p, t.Size, v)
}

// ReadFixedBits reads a BIT STRING of one size, up to 64 bits, into an integer (X.691 15.9, 15.10).
func ReadFixedBits(r *Reader, t *Layout, p unsafe.Pointer) {
	n := uint(t.Max)
	if n > maxUnalignedBits {
		storeNumber(p, t.Size, r.Aligned(n))
		return
	}
	v, whole := r.peek(n)
	if !whole {
		r.truncated()
		return
	}
	r.pos += n
	storeNumber(p, t.Size, v)
}

// ReadShortArray reads an OCTET STRING of one or two octets, which is not aligned (X.691 16.6).
func ReadShortArray(r *Reader, t *Layout, p unsafe.Pointer) {
	v, whole := r.peek(8 * uint(t.Size))
	if !whole {
		r.truncated()
		return
	}
	r.pos += 8 * uint(t.Size)
	if t.Size == 1 {
		*(*byte)(p) = byte(v)
	} else {
		*(*[2]byte)(p) = [2]byte{byte(v >> 8), byte(v)}
	}
}

// ReadArray reads an OCTET STRING of one size over 2, or a BIT STRING of as many whole octets.
func ReadArray(r *Reader, t *Layout, p unsafe.Pointer) {
	n, start := uint(t.Size), alignUp(r.pos)/8
	if 8*(start+n) > r.end || r.strict {
		copy(unsafe.Slice((*byte)(p), n), r.octets(n))
		return
	}
	r.pos = 8 * (start + n)
	switch b := r.buf[start:]; n { // PLMNs, TACs and TEIDs are too short for a copy to pay
	case 3:
		*(*[3]byte)(p) = [3]byte(b)
	case 4:
		*(*[4]byte)(p) = [4]byte(b)
	default:
		copy(unsafe.Slice((*byte)(p), n), b)
	}
}

// ReadOctets reads an OCTET STRING with no constraint.
func ReadOctets(r *Reader, _ *Layout, p unsafe.Pointer) {
	at := alignUp(r.pos)
	start, next := extent(r.wordAt(at/8), at)
	if next > r.end || r.strict {
		*(*[]byte)(p) = r.Octets()
		return
	}
	r.pos = next
	n := int((next - start) / 8)
	*(*slice)(p) = slice{unsafe.Pointer(&r.buf[start/8]), n, n}
}

// ReadContained reads an OCTET STRING (CONTAINING T). Only a strict reader looks inside.
func ReadContained(r *Reader, t *Layout, p unsafe.Pointer) {
	ReadOctets(r, t, p)
	if r.strict {
		r.checkContained(t.Element, *(*[]byte)(p))
	}
}

// ReadSizedOctets reads an OCTET STRING whose size can vary.
func ReadSizedOctets(r *Reader, t *Layout, p unsafe.Pointer) { *(*[]byte)(p) = r.SizedOctets(t.size()) }

// ReadShortBits reads a codec.Bits. Width is set for a root of one short size, as the security algorithms have:
//
//	| extension bit | bits |
func ReadShortBits(r *Reader, t *Layout, p unsafe.Pointer) {
	v, whole := r.peek(uint(t.Width))
	if !whole || t.Width == 0 || v>>(t.Max&63) != 0 {
		*(*codec.Bits)(p) = r.ShortBits(t.size())
		return
	}
	r.pos += uint(t.Width)
	*(*codec.Bits)(p) = codec.Bits{Value: v, Length: uint8(t.Max)}
}

// ReadLongBits reads a codec.BitString. Width is set for a type like a transport address:
//
//	| extension bit, if extensible | bits - Min | padding | bits ... |
func ReadLongBits(r *Reader, t *Layout, p unsafe.Pointer) {
	offset, _ := r.peek(uint(t.Width))
	n := uint(offset) + uint(t.Min)
	start := alignUp(r.pos + uint(t.Width))
	if t.Width == 0 || offset > t.span() || n%8 != 0 || start+n > r.end || r.strict {
		*(*codec.BitString)(p) = r.LongBits(t.size())
		return
	}
	r.pos = start + n
	value := (*codec.BitString)(p)
	value.Length = int(n)
	*(*slice)(unsafe.Pointer(&value.Bytes)) = slice{unsafe.Pointer(&r.buf[start/8]), int(n / 8), int(n / 8)}
}

// ReadASCII reads a VisibleString or a PrintableString.
func ReadASCII(r *Reader, t *Layout, p unsafe.Pointer) {
	*(*string)(p) = r.ascii(t.size(), t.Printable)
}

// ReadUTF8 reads a UTF8String.
func ReadUTF8(r *Reader, t *Layout, p unsafe.Pointer) { *(*string)(p) = r.utf8(int(t.Min)) }

// ReadObjectIdentifier reads an OBJECT IDENTIFIER.
func ReadObjectIdentifier(r *Reader, _ *Layout, p unsafe.Pointer) {
	*(*string)(p) = r.objectIdentifier()
}

// ReadNull reads a NULL, which has no bits.
func ReadNull(*Reader, *Layout, unsafe.Pointer) {}
