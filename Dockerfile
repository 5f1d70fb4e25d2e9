ARG GO_IMAGE=golang:1.26
ARG BASE_IMAGE=scratch

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY . .
ENV CGO_ENABLED=0
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/fundledger", "./cmd/fundledger"]
# These make the empty folders that the image needs, with no shell.
WORKDIR /empty/data
WORKDIR /empty/tmp

FROM ${BASE_IMAGE}
COPY --from=build /out/fundledger /usr/local/bin/fundledger
COPY --from=build --chown=65532:65532 /empty /
USER 65532:65532
ENV FUNDLEDGER_DATA=/data
VOLUME /data
EXPOSE 8470
ENTRYPOINT ["fundledger"]
CMD ["--help"]
