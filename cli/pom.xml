<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.stallwatch</groupId>
    <artifactId>stallwatch</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>stallwatch-cli</artifactId>
  <description>The stallwatch command.</description>

  <dependencies>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-probe</artifactId>
    </dependency>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-doctor</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.protobuf</groupId>
      <artifactId>protobuf-java-util</artifactId>
    </dependency>
    <dependency>
      <groupId>org.snakeyaml</groupId>
      <artifactId>snakeyaml-engine</artifactId>
    </dependency>
    <!-- Provided: only "aggregator", "demo" and their kin get these, and the probe package lacks them. -->
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-aggregator</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-lab</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The class paths that ./stallwatch runs from. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <configuration>
          <regenerateFile>true</regenerateFile>
        </configuration>
        <executions>
          <execution>
            <id>server-classpath</id>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>provided</includeScope>
              <outputFile>${project.build.directory}/server.classpath</outputFile>
            </configuration>
          </execution>
          <execution>
            <id>common-classpath</id>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/common.classpath</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
