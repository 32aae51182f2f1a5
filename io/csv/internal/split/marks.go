package split

import "encoding/binary"

// Slack is the number of bytes past the end of a block that may be read.
const Slack = 128

// marks has one bit for each of 64 bytes, the first lowest.
type marks struct {
	delimiters uint64
	ends       uint64 // LF, and CR with no LF after it
	quotes     uint64
	returns    uint64
}

// stripe is as many marks as stay in the first-level cache beside their text.
type stripe [64]marks

// fill marks the text from an offset on, as far as the stripe reaches.
func (s *stripe) fill(text []byte, from int, delimiter byte) []marks {
	size := min(len(text)-from, 64*len(s))
	words := s[:(size+63)/64]
	mark(words, text[from:from+64*len(words)+1], delimiter)
	if size%64 != 0 {
		last, keep := &words[len(words)-1], uint64(1)<<(size%64)-1
		*last = marks{last.delimiters & keep, last.ends & keep, last.quotes & keep, last.returns & keep}
	}
	return words
}

// markGo fills dst from 64 bytes of text for each element, and one more.
func markGo(dst []marks, text []byte, delimiter byte) {
	for i := range dst {
		chunk := (*[65]byte)(text[64*i:])
		var m marks
		for at := 0; at < 64; at += 8 {
			word := binary.LittleEndian.Uint64(chunk[at:])
			m.delimiters |= equalBytes(word, delimiter) << at
			m.ends |= equalBytes(word, '\n') << at
			m.quotes |= equalBytes(word, '"') << at
			m.returns |= equalBytes(word, '\r') << at
		}
		beforeFeed := m.ends >> 1
		if chunk[64] == '\n' {
			beforeFeed |= 1 << 63
		}
		m.ends |= m.returns &^ beforeFeed
		dst[i] = m
	}
}

// equalBytes has a bit for each of the word's eight bytes that equals c.
func equalBytes(word uint64, c byte) uint64 {
	const low = 0x7f7f7f7f7f7f7f7f
	word ^= 0x0101010101010101 * uint64(c)
	return ^(word&low + low | word | low) >> 7 * 0x0102040810204080 >> 56
}

// insideQuotes has a bit for each byte from an opening quote up to its closing
// one. Before is the result for the 64 bytes before these.
func insideQuotes(quotes, before uint64) uint64 {
	quotes ^= quotes << 1
	quotes ^= quotes << 2
	quotes ^= quotes << 4
	quotes ^= quotes << 8
	quotes ^= quotes << 16
	quotes ^= quotes << 32
	return quotes ^ -(before >> 63)
}
