<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.stallwatch</groupId>
    <artifactId>stallwatch</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>stallwatch-probe</artifactId>
  <description>Measures servers and their host, and reports facts.</description>

  <dependencies>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-proto</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-util</artifactId>
    </dependency>
    <dependency>
      <groupId>redis.clients</groupId>
      <artifactId>jedis</artifactId>
    </dependency>
    <dependency>
      <groupId>org.hdrhistogram</groupId>
      <artifactId>HdrHistogram</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-jdk14</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-lab</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
