# From the top of the repository: docker build -f cmd/devolve/Dockerfile -t devolve .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN make build VERSION="$VERSION"

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /usr/share/zoneinfo /usr/share/zoneinfo
COPY --from=build /src/bin/devolve /devolve
USER 65532:65532
EXPOSE 4014
ENTRYPOINT ["/devolve"]
CMD ["serve"]
