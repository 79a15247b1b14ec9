package stored

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"maps"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/internal/test/reference"
)

var add = flag.String("add", "", "write the `number`ed file of messages, with the names that the others lack")

// A collector keeps the messages that use a name which no earlier one does.
type collector struct {
	t       *testing.T
	lacking names
	lines   []reference.Vector
}

// gain counts the lacking names that m uses. It is 0 if m does not encode.
func (c *collector) gain(m codec.Message) (n int) {
	if _, err := m.MarshalBinary(); err != nil {
		return 0
	}
	for name := range namesIn(m) {
		if c.lacking[name] {
			n++
		}
	}
	return n
}

// offer keeps a copy of m without the optional parts that gain nothing.
func (c *collector) offer(p fuzz.Protocol, m codec.Message) {
	gain := c.gain(m)
	if gain == 0 {
		return
	}
	pruned, _ := newMessage(p, m.MessageName())
	text, err := json.Marshal(m)
	if err := errors.Join(err, json.Unmarshal(text, pruned)); err != nil {
		c.t.Fatal(err)
	}
	visit(reflect.ValueOf(pruned), func(_ string, v reflect.Value) {
		if was := reflect.ValueOf(v.Interface()); (v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice) && !v.IsNil() {
			if v.SetZero(); c.gain(pruned) < gain {
				v.Set(was)
			}
		}
	})
	line := reference.Vector{Protocol: string(p), Message: m.MessageName()}
	if line.Value, err = json.Marshal(pruned); err == nil {
		line.Bytes, err = pruned.MarshalBinary()
	}
	if err != nil {
		c.t.Fatal(err)
	}
	c.lines = append(c.lines, line)
	c.cover(namesIn(pruned))
}

func (c *collector) cover(used names) {
	maps.DeleteFunc(c.lacking, func(name string, _ bool) bool { return used[name] })
}

// vary offers m with one field at a time set to what random messages rarely or never
// have, wherever that shows in the octets.
func (c *collector) vary(p fuzz.Protocol, m codec.Message) {
	before, _ := m.MarshalBinary()
	visit(reflect.ValueOf(m), func(key string, v reflect.Value) {
		was := reflect.New(v.Type()).Elem()
		was.Set(v)
		for _, other := range c.others(key, v.Type()) {
			v.Set(other.Convert(v.Type()))
			if after, err := m.MarshalBinary(); err == nil && !bytes.Equal(before, after) {
				c.offer(p, m)
			}
		}
		v.Set(was)
	})
}

func (c *collector) others(key string, t reflect.Type) (values []reflect.Value) {
	for _, v := range labelled(t) {
		if c.lacking[labelOf(v)] {
			values = append(values, v)
		}
	}
	for _, guess := range []any{true, 1, 2, 3, 4, 12, []byte{1, 2}} {
		if v := reflect.ValueOf(guess); c.lacking[key] && v.CanConvert(t) && t.Kind() != reflect.Array && t.Kind() != reflect.Pointer {
			values = append(values, v)
		}
	}
	return values
}

func TestAddFile(t *testing.T) {
	if *add == "" {
		t.Skip("runs with -add")
	}
	c := collector{t: t, lacking: allNames()}
	c.cover(open(t))
	for p, messages := range unusual() {
		for _, m := range messages {
			c.offer(p, m)
		}
	}
	// Short messages come first, to keep the file small.
	g := fuzz.New(1)
	for round := 0; round < 500 && len(c.lacking) > 0; round++ {
		for _, p := range protocols() {
			for _, name := range p.MessageNames() {
				valid, err := g.Valid(p, name)
				if err != nil {
					t.Fatal(err)
				}
				if len(valid.Bytes) <= 100+20*round || round > 150 {
					c.offer(p, valid.Message)
					if round >= 20 {
						c.vary(p, valid.Message)
					}
				}
			}
		}
	}
	reference.Freeze(t, filepath.Join(folder, "messages-"+*add+".jsonl.gz"), c.lines)
}
