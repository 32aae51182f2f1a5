package compact

import (
	"bytes"
	"context"
	"sync"

	"github.com/apache/thrift/lib/go/thrift"
)

type transcoder struct {
	buffer   *thrift.TMemoryBuffer
	protocol *thrift.TCompactProtocol
}

var transcoders = sync.Pool{New: func() any {
	buffer := thrift.NewTMemoryBuffer()
	return &transcoder{buffer, thrift.NewTCompactProtocolConf(buffer, &thrift.TConfiguration{})}
}}

// Unmarshal fills a generated structure. Data must have passed [Parse], since
// generated code trusts the sizes that it reads.
func Unmarshal(data []byte, into thrift.TStruct) error {
	t := transcoders.Get().(*transcoder)
	t.buffer.Reset()
	_, _ = t.buffer.Write(data) // A bytes.Buffer does not fail.
	if err := into.Read(context.Background(), t.protocol); err != nil {
		return errInvalid // The protocol is left in mid-structure, so it is not reused.
	}
	transcoders.Put(t)
	return nil
}

// Marshal encodes a generated structure.
func Marshal(from thrift.TStruct) []byte {
	t := transcoders.Get().(*transcoder)
	t.buffer.Reset()
	if err := from.Write(context.Background(), t.protocol); err != nil {
		panic(err) // Writing to memory fails only for a union that the caller filled wrongly.
	}
	data := bytes.Clone(t.buffer.Bytes())
	transcoders.Put(t)
	return data
}
