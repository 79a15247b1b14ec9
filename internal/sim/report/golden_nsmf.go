package report

import (
	"encoding/json"
	"fmt"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/vectors"
)

// AppendNsmfVectors appends a line of vectors/nsmf.jsonl for each Nsmf body of a procedure.
func AppendNsmfVectors(lines []byte, procedure string, trace []sim.Record) ([]byte, error) {
	names := vectorNames{}
	for _, r := range trace {
		m, ok := r.Message.(*sim.Nsmf)
		if !ok {
			continue
		}
		// A response with no body is counted too, so that a response has its request's number.
		name := names.next(procedure, r)
		if len(m.Content) == 0 {
			continue
		}
		body, err := m.Body()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		v := vectors.NsmfBody{Name: name, Schema: m.Schema, JSON: body.JSON, Parts: map[string]codec.Octets{}}
		for _, p := range body.Parts {
			v.Parts[p.ContentID] = p.Data
		}
		line, err := json.Marshal(v)
		if err != nil {
			return nil, err
		}
		lines = append(append(lines, line...), '\n')
	}
	return lines, nil
}
