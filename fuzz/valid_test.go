package fuzz

import (
	"bytes"
	"encoding/json"
	"flag"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

var effort = flag.Int("effort", 1, "multiplies the number of random messages")

func eachProtocol(t *testing.T, test func(*testing.T, Protocol)) {
	for _, p := range []Protocol{NGAP, S1AP, GTPv2, PFCP, GTPU} {
		t.Run(string(p), func(t *testing.T) {
			t.Parallel()
			test(t, p)
		})
	}
}

func unmarshal(p Protocol, b []byte) (codec.Message, error) {
	switch p {
	case NGAP:
		return ngap.Unmarshal(b)
	case S1AP:
		return s1ap.Unmarshal(b)
	case GTPv2:
		return gtpv2.Unmarshal(b)
	case PFCP:
		return pfcp.Unmarshal(b)
	}
	return gtpu.Unmarshal(b)
}

func check(p Protocol, b []byte) []*codec.Error {
	switch p {
	case NGAP:
		return ngap.Check(b)
	case S1AP:
		return s1ap.Check(b)
	case GTPv2:
		return gtpv2.Check(b)
	case PFCP:
		return pfcp.Check(b)
	}
	return nil
}

func valid(t testing.TB, g *Generator, p Protocol, name string) Case {
	t.Helper()
	c, err := g.Valid(p, name)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return c
}

func checkValid(t *testing.T, p Protocol, c Case) {
	t.Helper()
	if b, err := c.Message.MarshalBinary(); err != nil || !bytes.Equal(b, c.Bytes) || len(b) > maxSize {
		t.Fatalf("%v: %d octets, and the value encodes to %d with %v", c, len(c.Bytes), len(b), err)
	}
	if m, err := unmarshal(p, c.Bytes); err != nil || !reflect.DeepEqual(m, c.Message) {
		t.Fatalf("%v: decoding: %v (-want +got):\n%s", c, err, cmp.Diff(c.Message, m))
	}
	if found := check(p, c.Bytes); found != nil {
		t.Fatalf("%v: Check finds %v", c, found)
	}
}

func TestValid(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		for _, name := range p.MessageNames() {
			for seed := range int64(12 * *effort) {
				c := valid(t, New(seed), p, name)
				if checkValid(t, p, c); c.Message.MessageName() != name || c.String() != "valid "+name {
					t.Fatalf("asked for %s, got %v", name, c)
				}
				if seed%4 != 0 {
					continue
				}
				read := p.newMessage(name)
				data, err := json.Marshal(c.Message)
				if err == nil {
					err = json.Unmarshal(data, read)
				}
				if err != nil || !reflect.DeepEqual(read, c.Message) || bytes.Contains(data, []byte(`"unknown":`)) {
					t.Fatalf("%v, seed %d: JSON: %v (-want +got):\n%s", c, seed, err, cmp.Diff(c.Message, read))
				}
			}
		}
	})
}

// structField is a field of a struct type.
type structField struct {
	of    reflect.Type
	index int
}

func (f structField) String() string { return f.of.Name() + "." + f.of.Field(f.index).Name }

func isTransfer(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && strings.HasSuffix(t.Name(), "Bytes") && strings.HasSuffix(t.PkgPath(), "ngap")
}

// addFields lists the fields below t, from the Go types alone.
func addFields(fields map[structField]bool, t reflect.Type) {
	switch {
	case isTransfer(t):
		addFields(fields, newContents(reflect.Zero(t)).Type())
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice:
		addFields(fields, t.Elem())
	}
	for _, i := range guessable(t) {
		if !fields[structField{t, i}] {
			fields[structField{t, i}] = true
			addFields(fields, t.Field(i).Type)
		}
	}
}

// strikeFields deletes the fields that v has a value for.
func strikeFields(fields map[structField]bool, v reflect.Value) {
	switch v = reflect.Indirect(v); {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			// A value of one item or none can only be zero.
			if part := v.Field(i); part.CanInterface() && (!part.IsZero() || hasOneValue(part)) {
				delete(fields, structField{v.Type(), i})
				strikeFields(fields, part)
			}
		}
	case isTransfer(v.Type()):
		strikeFields(fields, v.MethodByName("Decode").Call(nil)[0])
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() != reflect.Uint8:
		for i := range v.Len() {
			strikeFields(fields, v.Index(i))
		}
	}
}

func hasOneValue(v reflect.Value) bool {
	if v.Kind() == reflect.Struct && strings.HasSuffix(v.Type().PkgPath(), "ap") {
		return true // its own fields are looked at
	}
	if !v.CanUint() {
		return false
	}
	second := reflect.New(v.Type())
	second.Elem().SetUint(1)
	s, ok := second.Interface().(interface{ String() string })
	return ok && strings.HasSuffix(s.String(), "(1)")
}

func TestValidReachesEveryField(t *testing.T) {
	// These say how a message stands in its datagram, or are there for other senders' sake.
	never := []string{"Header.Piggybacking", "Header.FollowOn", "EchoResponse.Recovery",
		"CreateIndirectDataForwardingTunnelRequestBearerContext.Instance", "CreateIndirectDataForwardingTunnelResponseBearerContext.Instance"}
	eachProtocol(t, func(t *testing.T, p Protocol) {
		left, reach := map[structField]bool{}, map[string]map[structField]bool{}
		for _, name := range p.MessageNames() {
			reach[name] = map[structField]bool{}
			addFields(reach[name], reflect.TypeOf(p.newMessage(name)))
			maps.Copy(left, reach[name])
		}
		maps.DeleteFunc(left, func(f structField, _ bool) bool { return slices.Contains(never, f.String()) })
		g, total, made := New(1), len(left), 0
		for ; len(left) > 0 && made < 20000; made++ {
			name := pick(g.random, p.MessageNames()...)
			if maps.DeleteFunc(reach[name], func(f structField, _ bool) bool { return !left[f] }); len(reach[name]) == 0 {
				made--
				continue
			}
			c := valid(t, g, p, name)
			checkValid(t, p, c)
			strikeFields(left, reflect.ValueOf(c.Message))
		}
		if t.Logf("%d fields, %d messages", total, made); len(left) > 0 {
			t.Errorf("never set: %v", slices.Collect(maps.Keys(left)))
		}
	})
}
