<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/33c2eea4-bd3e-427e-b8dd-3e0e83221fa8">
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:test/20200640506/origin</preferredOriginID>
      <origin publicID="smi:test/20200640506/origin">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <arrival publicID="smi:local/2b0e13bb-4877-4270-b024-db678874ba25">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/1134d887-8bdb-4f03-afcf-c28ffb0a631c">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/2c8ddd5a-ee99-4cba-bfaa-e1269c8d1ad6">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/b6d16ec2-56cb-41fb-b85f-8de9456e64a0">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/f7d8798b-0674-4a87-b297-4d9529168612">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/7411d8a9-ab64-44a1-a117-56655b40478f">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.410000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/S">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
