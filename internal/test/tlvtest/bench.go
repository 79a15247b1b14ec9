package tlvtest

import (
	"strconv"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
)

// EachBenchMessage runs a benchmark on each of the protocol's messages that speed is measured on.
func (c Codec) EachBenchMessage(b *testing.B, run func(*testing.B, []byte)) {
	for _, v := range reference.Vectors(b, reference.Path(b, "vectors/bench.jsonl"), c.Name) {
		b.Run(v.Message, func(b *testing.B) { run(b, v.Bytes) })
	}
}

// BenchmarkFloods decodes and encodes messages that repeat one IE, at two
// sizes. The time for each IE is the same at both if the work is linear.
func (c Codec) BenchmarkFloods(b *testing.B, messageType int, ies map[string]string) {
	for name, ie := range ies {
		for _, size := range []int{6000, 60000} {
			message := c.Flood(messageType, ie, size)
			b.Run(name+"/"+strconv.Itoa(size), func(b *testing.B) {
				for b.Loop() {
					m, _ := c.Unmarshal(message)
					if _, err := m.MarshalBinary(); err != nil {
						b.Fatal(err)
					}
				}
				c.reportPerIE(b, message)
			})
		}
	}
}

// BenchmarkUnmarshal measures the decoding of b into a new message.
func (c Codec) BenchmarkUnmarshal(b *testing.B, message []byte) {
	c.benchmarkDecoding(b, c.Unmarshal, message)
}

// BenchmarkDecoder measures the decoding of b into reused memory.
func (c Codec) BenchmarkDecoder(b *testing.B, message []byte) {
	c.benchmarkDecoding(b, c.NewDecoder(), message)
}

func (c Codec) benchmarkDecoding(b *testing.B, decode func([]byte) (codec.Message, error), message []byte) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := decode(message); err != nil {
			b.Fatal(err)
		}
	}
	c.reportPerIE(b, message)
}

// BenchmarkAppend measures the encoding of a message into a reused buffer.
func (c Codec) BenchmarkAppend(b *testing.B, message []byte) {
	m, err := c.Unmarshal(message)
	buf := make([]byte, 0, len(message))
	b.ReportAllocs()
	for err == nil && b.Loop() {
		buf, err = m.AppendBinary(buf[:0])
	}
	if err != nil {
		b.Fatal(err)
	}
	c.reportPerIE(b, message)
}

func (c Codec) reportPerIE(b *testing.B, message []byte) {
	_, leaves := c.split(message)
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(len(leaves)), "ns/IE")
}
