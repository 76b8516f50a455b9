package httpapi

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net/http/httputil"

	"github.com/valyala/fasthttp"
)

const (
	maxBodyBytes = maxBodyKiB << 10
	// chunked is fasthttp's content length for a body that comes in chunks.
	chunked = -1
	// tooLargeMark is a header of our own. It takes the verdict on a request's head to its handler, since fasthttp has no other way.
	tooLargeMark = "X-Devolve-Body-Too-Large"
)

// readBodiesAsTheyCome makes a body's memory follow the bytes that came, and not the number that was announced.
//
// Left to itself, fasthttp makes room for a whole body or chunk as soon as it reads its length: 800 connections that announce
// 256 KiB and send one byte would hold 200 MiB, before anyone's token is checked. When it streams, it makes room for 8 KiB at most,
// but leaves the limit to us, and takes what we leave unread for the next request. So each body is read to its end here,
// before Fiber, which answers an unknown method without running any middleware. Handlers never see a stream.
func readBodiesAsTheyCome(server *fasthttp.Server) {
	route := server.Handler
	server.StreamRequestBody = true
	server.HeaderReceived = markTooLarge
	server.Handler = func(ctx *fasthttp.RequestCtx) {
		if err := readBody(ctx); err != nil {
			server.ErrorHandler(ctx, err)
			ctx.SetConnectionClose()
			return
		}
		route(ctx)
	}
}

// markTooLarge has a request refused at once. With its length left as it is, fasthttp would first wait for 8 KiB of the body.
func markTooLarge(head *fasthttp.RequestHeader) fasthttp.RequestConfig {
	if head.ContentLength() > maxBodyBytes {
		head.SetContentLength(0)
		head.Set(tooLargeMark, "true")
	}
	return fasthttp.RequestConfig{}
}

// readBody replaces the request's stream with the whole body.
func readBody(ctx *fasthttp.RequestCtx) error {
	request := &ctx.Request
	if request.Header.Peek(tooLargeMark) != nil {
		return fasthttp.ErrBodyTooLarge
	}
	if !request.IsBodyStream() {
		return nil
	}
	read := readSized
	if request.Header.ContentLength() == chunked {
		read = readChunked
	}
	body, err := read(ctx)
	if err != nil {
		return err
	}
	request.SetBodyRaw(body)
	request.Header.SetContentLength(len(body))
	return nil
}

func readSized(ctx *fasthttp.RequestCtx) ([]byte, error) {
	body, err := io.ReadAll(ctx.RequestBodyStream())
	if err == nil && len(body) < ctx.Request.Header.ContentLength() {
		return nil, io.ErrUnexpectedEOF
	}
	return body, err
}

// readChunked leaves the decoding to net/http. fasthttp's stream takes a connection that ends between two chunks for the end
// of the body, so a request that was cut off after its head would be served as one with no body.
func readChunked(ctx *fasthttp.RequestCtx) ([]byte, error) {
	ctx.Request.Header.SetContentLength(math.MaxInt) // With a length, the stream gives the connection's bytes as they are.
	wire := bufio.NewReader(ctx.RequestBodyStream())
	if firstChunkSize(wire) > maxBodyBytes {
		return nil, fasthttp.ErrBodyTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(httputil.NewChunkedReader(wire), maxBodyBytes+1))
	if err != nil {
		return nil, err
	}
	if len(body) > maxBodyBytes {
		return nil, fasthttp.ErrBodyTooLarge
	}
	if err := skipTrailer(wire); err != nil {
		return nil, err
	}
	if wire.Buffered() > 0 {
		ctx.SetConnectionClose() // We have read into a request that was sent without waiting. Its client will send it again.
	}
	return body, nil
}

// firstChunkSize consumes nothing. It gives 0 if it cannot tell, and the decoder then names the fault.
func firstChunkSize(wire *bufio.Reader) (size uint64) {
	_, _ = wire.Peek(1)
	start, _ := wire.Peek(wire.Buffered())
	_, _ = fmt.Sscanf(string(start), "%x", &size)
	return size
}

// skipTrailer reads up to the empty line that follows the last chunk.
func skipTrailer(wire *bufio.Reader) error {
	for {
		line, err := wire.ReadSlice('\n')
		if err != nil || string(line) == "\r\n" {
			return err
		}
	}
}
