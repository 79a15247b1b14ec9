package aperpeer

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/free5gc/aper"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/per"
	. "github.com/interwork/interwork/internal/test/aptest"
)

// primitive is one value of one type, as this package and free5gc/aper each take it.
type primitive struct {
	tag   string
	peer  any
	write func(*per.Writer)
	read  func(*per.Reader) bool
}

// framed returns our encoding of a primitive between a few leading bits and a last one, which show its alignment.
func framed(t *testing.T, lead uint, p primitive) []byte {
	t.Helper()
	var w per.Writer
	w.Start(nil)
	w.Bits(1, lead)
	p.write(&w)
	w.Bits(1, 1)
	b, err := w.Finish("per", p.tag)
	if err != nil {
		t.Fatal(err)
	}
	var r per.Reader
	r.StartStrict(b)
	same := r.Bits(lead) == 1 && p.read(&r) && r.Bits(1) == 1
	if r.Finish(); !same || r.Faults() != nil {
		t.Fatalf("%s: %.40x is misread: %v", p.tag, b, r.Faults())
	}
	return b
}

func framedByPeer(lead uint, p primitive) ([]byte, error) {
	v := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "Lead", Type: reflect.TypeFor[int64](), Tag: reflect.StructTag(fmt.Sprintf(`aper:"valueLB:0,valueUB:%d"`, 1<<lead-1))},
		{Name: "Value", Type: reflect.TypeOf(p.peer), Tag: reflect.StructTag(`aper:"` + p.tag + `"`)},
		{Name: "Last", Type: reflect.TypeFor[bool]()},
	})).Elem()
	v.Field(0).SetInt(1)
	v.Field(1).Set(reflect.ValueOf(p.peer))
	v.Field(2).SetBool(true)
	return aper.Marshal(v.Interface())
}

func agree(t *testing.T, p primitive) {
	t.Helper()
	for lead := uint(1); lead < 8; lead++ {
		got := framed(t, lead, p)
		if want, err := framedByPeer(lead, p); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s, %.30v after %d bits: got %.20x, the peer gives %.20x, %v", p.tag, fmt.Sprint(p.peer), lead, got, want, err)
			return
		}
	}
}

func integer(v, low, high uint64, extensible bool) primitive {
	p := primitive{
		fmt.Sprintf("valueLB:%d,valueUB:%d", low, high), int64(v),
		func(w *per.Writer) { w.Uint(v, low, high) },
		func(r *per.Reader) bool { return r.Uint(low, high) == v },
	}
	if extensible {
		p.tag += ",valueExt"
		p.write = func(w *per.Writer) { w.ExtensibleUint(v, low, high) }
		p.read = func(r *per.Reader) bool { return r.ExtensibleUint(low, high, 1<<63) == v }
	}
	return p
}

func index(v, root uint64) primitive {
	return primitive{
		fmt.Sprintf("valueExt,valueLB:0,valueUB:%d", root-1), aper.Enumerated(v),
		func(w *per.Writer) { w.Index(v, root) },
		func(r *per.Reader) bool { return r.Index(root) == v },
	}
}

func sizeTag(s per.Size) string {
	switch {
	case s.Max == per.Unbounded:
		return ""
	case s.Extensible:
		return fmt.Sprintf("sizeExt,sizeLB:%d,sizeUB:%d", s.Min, s.Max)
	}
	return fmt.Sprintf("sizeLB:%d,sizeUB:%d", s.Min, s.Max)
}

func pattern(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func octets(n int, s per.Size) primitive {
	b := pattern(n)
	return primitive{
		sizeTag(s), aper.OctetString(b),
		func(w *per.Writer) { w.SizedOctets(b, s) },
		func(r *per.Reader) bool { return bytes.Equal(r.SizedOctets(s), b) },
	}
}

func longBits(n int, s per.Size) primitive {
	v := codec.BitString{Bytes: pattern((n + 7) / 8), Length: n}
	v.Bytes[len(v.Bytes)-1] &= 0xff << (-n & 7)
	return primitive{
		sizeTag(s), aper.BitString{Bytes: bytes.Clone(v.Bytes), BitLength: uint64(n)},
		func(w *per.Writer) { w.LongBits(v, s) },
		func(r *per.Reader) bool { return reflect.DeepEqual(r.LongBits(s), v) },
	}
}

func shortBits(n int, s per.Size) primitive {
	p := longBits(n, s)
	v := codec.Bits{Length: uint8(n)}
	for _, b := range p.peer.(aper.BitString).Bytes {
		v.Value = v.Value<<8 | uint64(b)
	}
	v.Value >>= -n & 7
	p.write = func(w *per.Writer) { w.ShortBits(v, s) }
	p.read = func(r *per.Reader) bool { return r.ShortBits(s) == v }
	return p
}

func TestIntegersAgainstAper(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, r := range [][2]uint64{
		{0, 1}, {0, 2}, {1, 15}, {0, 127}, {0, 254}, {0, 255}, {1, 256}, {0, 256}, {1, 3600}, {0, 65535}, {4096, 65535},
		{0, 262143}, {0, 16777215}, {0, 131071}, {0, 1<<32 - 1}, {0, 1<<40 - 1}, {0, 4000000000000},
	} {
		low, high := r[0], r[1]
		values := []uint64{low, high, min(low+255, high), min(low+256, high), min(low+65535, high), min(low+65536, high)}
		for range 20 {
			values = append(values, low+random.Uint64N(high-low+1))
		}
		for _, v := range values {
			agree(t, integer(v, low, high, false))
			agree(t, integer(v, low, high, true))
		}
		for _, beyond := range []uint64{1, 127, 128, 1 << 15, 1 << 23, 1 << 31} {
			agree(t, integer(high+beyond, low, high, true))
		}
	}
}

func TestEnumerationsAgainstAper(t *testing.T) {
	for _, root := range []uint64{1, 2, 3, 4, 5, 45, 64} {
		for v := range root + 300 {
			agree(t, index(v, root))
		}
	}
}

func TestStringsAgainstAper(t *testing.T) {
	for _, n := range []int{0, 1, 127, 128, 16383, 16385, 40000, 70000} {
		agree(t, octets(n, per.Size{Max: per.Unbounded}))
	}
	for _, s := range []per.Size{{Min: 1, Max: 32}, {Min: 3, Max: 8}, {Min: 1, Max: 248}, {Min: 32, Max: 256}, {Min: 1, Max: 9600}} {
		agree(t, octets(int(s.Min), s))
		agree(t, octets(int(s.Max), s))
	}
	for _, n := range []int{1, 7, 32, 128, 160, 161, 200} {
		agree(t, longBits(n, per.Size{Min: 1, Max: 160, Extensible: true}))
	}
	for n := 22; n <= 32; n++ {
		agree(t, shortBits(n, per.Size{Min: 22, Max: 32}))
	}
	for _, n := range []int{8, 13, 16, 32} {
		agree(t, shortBits(n, per.Size{Min: uint(n), Max: uint(n), Extensible: true}))
		agree(t, shortBits(2*n, per.Size{Min: uint(n), Max: uint(n), Extensible: true}))
	}
}

// TestWhereAperIsWrong settles each disagreement from X.691, and fails if the peer comes to agree.
func TestWhereAperIsWrong(t *testing.T) {
	long := per.Size{Min: 1, Max: 131072}
	for clause, c := range map[string]struct {
		primitive
		want []byte
	}{
		"10.9.3.8.3: a whole number of fragments ends with a zero length": {
			octets(16384, per.Size{Max: per.Unbounded}), bytes.Join([][]byte{{0x80, 0xc1}, pattern(16384), {0x00, 0x80}}, nil),
		},
		"10.9.3.5: the lower bound does not change a length of 64K or more": {
			longBits(8, long), bytes.Join([][]byte{{0x80, 8}, pattern(1), {0x80}}, nil),
		},
		"15.11: a bit string is fragmented after 16K bits": {
			longBits(16392, long), bytes.Join([][]byte{{0x80, 0xc1}, pattern(2048), {8}, pattern(2049)[2048:], {0x80}}, nil),
		},
		"10.5.7.4: the octets are the fewest that hold the value less the lower bound": {
			integer(256, 1, 40000000, false), Hex(t, "80 ff 80"),
		},
	} {
		Same(t, clause, c.want, framed(t, 1, c.primitive))
		if peer, _ := framedByPeer(1, c.primitive); bytes.Equal(peer, c.want) {
			t.Errorf("%s: the peer agrees", clause)
		}
	}
}

func TestFragmentedBitsKeepTheirNeighbours(t *testing.T) {
	for _, n := range []int{16383, 16384, 16385, 65535, 65536, 65543, 131071, 131072} {
		b := framed(t, 3, longBits(n, per.Size{Min: 1, Max: 131072}))
		headers := 2
		if n >= 16384 {
			headers = (n/16384+3)/4 + 1 + int(per.Bit(n%16384 >= 128))
		}
		Same(t, fmt.Sprint("octets for ", n, " bits"), 1+headers+(n+1+7)/8, len(b))
	}
}
