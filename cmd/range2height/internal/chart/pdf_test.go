package chart

import (
	"bytes"
	"compress/zlib"
	"io"
	"strings"
	"testing"
)

func TestPDFHasUprightImagesAndItsOwnEncoding(t *testing.T) {
	histogram := NewHistogram()
	histogram.Add(10, 10)
	var pdf bytes.Buffer
	if err := (Page{Title: "5° up", Picture: Density{histogram}}).Write(&pdf, ".pdf"); err != nil {
		t.Fatal(err)
	}
	_, first, _ := bytes.Cut(pdf.Bytes(), []byte("stream\n"))
	stream, err := zlib.NewReader(bytes.NewReader(first))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(stream)
	if err != nil || !bytes.Contains(content, []byte("(5\xb0 up)")) {
		t.Fatalf("the title is not in Windows-1252: %v", err)
	}

	// "a b c d e f cm" mirrors what follows if d is negative, q and Q save and restore that, and Do draws an image.
	mirrored, images := []bool{false}, 0
	words := strings.Fields(string(content))
	for i, word := range words {
		switch top := len(mirrored) - 1; word {
		case "q":
			mirrored = append(mirrored, mirrored[top])
		case "Q":
			mirrored = mirrored[:top]
		case "cm":
			mirrored[top] = mirrored[top] != strings.HasPrefix(words[i-3], "-")
		case "Do":
			if images++; mirrored[top] {
				t.Errorf("image %d is upside down", images)
			}
		}
	}
	if images != 2 {
		t.Errorf("%d images, want the cells and the scale", images)
	}
}
